use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

/// A loopback relay that can fall silent, as a proxy does in a failover: it closes nothing, and carries nothing.
pub struct Relay {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

struct State {
    /// None while new connections too are met with silence.
    target: Option<u16>,
    /// A connection carries data only in the era in which it was made.
    era: u32,
    /// Kept open for good.
    silenced: Vec<TcpStream>,
}

fn carry(mut from: TcpStream, mut to: TcpStream, era: u32, state: &Mutex<State>) {
    let mut buffer = [0; 16 << 10];
    loop {
        let length = from.read(&mut buffer).unwrap_or(0);
        if state.lock().unwrap().era != era {
            return state.lock().unwrap().silenced.extend([from, to]);
        }
        if length == 0 || to.write_all(&buffer[..length]).is_err() {
            _ = to.shutdown(Shutdown::Both);
            return;
        }
    }
}

impl Relay {
    pub fn to(target: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let state = Arc::new(Mutex::new(State { target: Some(target), era: 0, silenced: Vec::new() }));
        let relay = Self { port: listener.local_addr().unwrap().port(), state: state.clone() };
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let mut now = state.lock().unwrap();
                let Some(target) = now.target else {
                    now.silenced.push(client);
                    continue;
                };
                let Ok(server) = TcpStream::connect(("127.0.0.1", target)) else { continue };
                for (from, to) in [(&client, &server), (&server, &client)] {
                    from.set_nodelay(true).unwrap();
                    let (from, to, era, state) =
                        (from.try_clone().unwrap(), to.try_clone().unwrap(), now.era, state.clone());
                    std::thread::spawn(move || carry(from, to, era, &state));
                }
            }
        });
        relay
    }

    /// The connections that exist never speak again. Nor do new ones, until `point_at`.
    pub fn fall_silent(&self) {
        let mut state = self.state.lock().unwrap();
        (state.target, state.era) = (None, state.era + 1);
    }

    pub fn point_at(&self, target: u16) {
        self.state.lock().unwrap().target = Some(target);
    }
}
