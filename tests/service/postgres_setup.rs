//! PostgreSQL as other people have set it up.

use serde_json::json;

use crate::support::{Cluster, Database, Reply, Server, quick};

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn pgbouncer_works_in_session_mode_and_is_refused_in_transaction_mode() {
    let mut cluster = Cluster::new().start("");
    Server::start(&cluster.behind_pgbouncer(""), &[]).run(&quick(2.0, json!({"reference": "R"})));
    for settings in ["pool_mode = transaction", "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 5"] {
        Server::with_variables(&cluster.behind_pgbouncer(settings), &[]).assert_refuses_to_start("transaction pooling");
    }
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn sessions_are_durable_and_read_committed_whatever_the_defaults() {
    let database = Database::postgres();
    database.keys(&["list"]);
    database.execute(&format!(
        "ALTER DATABASE {0} SET synchronous_commit = off; ALTER DATABASE {0} SET default_transaction_isolation = serializable;
         CREATE TABLE seen (settings TEXT);
         CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
             INSERT INTO seen VALUES (current_setting('synchronous_commit') || ', ' || current_setting('transaction_isolation'));
             RETURN NEW; END $$;
         CREATE TRIGGER note AFTER INSERT OR UPDATE ON jobs FOR EACH ROW EXECUTE FUNCTION note()",
        database.name()
    ));
    Server::start(&database, &[]).run(&quick(2.0, json!({})));
    assert_eq!(database.texts("SELECT DISTINCT settings FROM seen"), ["on, read committed"]);
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn a_database_that_is_not_utf8_is_refused_if_new_and_opened_with_a_warning_if_not() {
    let beside = Database::postgres();
    beside.execute(&format!("CREATE DATABASE {}_latin ENCODING 'LATIN1' TEMPLATE template0", beside.name()));
    let database = Database::at(format!("{}_latin", beside.url));
    Server::with_variables(&database, &[]).assert_refuses_to_start("LATIN1");

    // As the first release would have left it.
    let first = include_str!("../../migrations/postgres/0001_initial.sql");
    let checksum: String =
        <sha2::Sha384 as sha2::Digest>::digest(first).iter().map(|byte| format!("{byte:02x}")).collect();
    database.execute(&format!(
        "{first} CREATE TABLE _sqlx_migrations (version BIGINT PRIMARY KEY, description TEXT, installed_on TIMESTAMPTZ,
             success BOOLEAN, checksum BYTEA, execution_time BIGINT);
         INSERT INTO _sqlx_migrations VALUES (1, 'initial', now(), true, decode('{checksum}', 'hex'), 0)"
    ));
    let server = Server::start(&database, &[]);
    assert!(server.log().lines().any(|line| line.contains("WARN") && line.contains("LATIN1")));
    server.run(&quick(2.0, json!({"name": "Ærø"})));
    Reply::of(server.post().json(&quick(2.0, json!({"name": "断层"})))).assert_code(422, "unstorable_text");
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn one_role_can_own_the_schema_and_another_run_the_service() {
    let owned = Database::postgres();
    let role = format!("{}_user", owned.name());
    owned.execute(&format!("CREATE ROLE {role} LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC"));
    let used = Database::at(owned.url.replace("georisk@", &format!("{role}@")));
    Server::with_variables(&used, &[]).assert_refuses_to_start("georisk migrate");
    assert!(owned.command().args(["migrate", "--grant-to", &role]).output().unwrap().status.success());
    let mut server = Server::start(&used, &[]);
    server.key = Some(used.keys(&["create"]));
    server.run(&quick(2.0, json!({"reference": "R", "labels": {"a": "b"}})));
    server.get("/readyz").expect(200);
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn a_misspelt_parameter_is_refused_and_libpqs_own_are_taken() {
    let database = Database::postgres();
    let with = |query: &str| Database::at(format!("{}?{query}", database.url));
    Server::with_variables(&with("sslMode=require"), &[]).assert_refuses_to_start("sslMode");
    Server::with_variables(&database, &[("PGSSLMODE", "requier")]).assert_refuses_to_start("PGSSLMODE");
    let sound = with(
        "sslmode=require&connect_timeout=10&keepalives_idle=30&target_session_attrs=read-write&application_name=ours",
    );
    let server = Server::start(&sound, &[]);
    server.run(&quick(2.0, json!({})));
    assert!(server.log().contains("`keepalives_idle` in the database URL has no effect"));
    let encrypted =
        "SELECT DISTINCT ssl::text FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'ours'";
    assert_eq!(database.texts(encrypted), ["true"]);
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn sslrootcert_trusts_that_authority_alone() {
    let cluster = Cluster::new();
    let new_key = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
    for authority in ["right", "wrong"] {
        cluster.run(&format!("{new_key} -subj /CN={authority} -keyout {authority}.key -out {authority}.pem"));
    }
    for (holder, name) in [("server", "localhost"), ("client", "georisk")] {
        cluster.run(&format!(
            "{new_key} -subj /CN={name} -addext subjectAltName=DNS:{name} -addext basicConstraints=CA:FALSE
             -CA right.pem -CAkey right.key -keyout {holder}.key -out {holder}.pem"
        ));
    }
    std::fs::write(cluster.path("data/pg_hba.conf"), "hostssl all all 127.0.0.1/32 cert\n").unwrap();
    let cluster = cluster.start(
        "ssl = on\nssl_cert_file = '../server.pem'\nssl_key_file = '../server.key'\nssl_ca_file = '../right.pem'",
    );
    let file = |name: &str| cluster.path(name).display().to_string();
    let start = |host: &str, mode: &str, authority: &str| {
        let database = Database::at(format!(
            "postgres://georisk@{host}:{}/postgres?hostaddr=127.0.0.1&sslmode={mode}&sslrootcert={}&sslcert={}&sslkey={}",
            cluster.port,
            file(authority),
            file("client.pem"),
            file("client.key")
        ));
        // The system trusts the authority that did sign the server's certificate.
        (Server::with_variables(&database, &[("SSL_CERT_FILE", &file("right.pem"))]), database)
    };
    for (host, mode, authority, cause) in [
        ("localhost", "verify-full", "wrong.pem", "UnknownIssuer"),
        ("127.0.0.1", "verify-ca", "wrong.pem", "UnknownIssuer"),
        ("localhost", "require", "wrong.pem", "UnknownIssuer"),
        ("127.0.0.1", "verify-full", "right.pem", "not valid for name"),
    ] {
        let (server, _database) = start(host, mode, authority);
        server.assert_refuses_to_start(cause);
    }
    for (host, mode) in [("localhost", "verify-full"), ("127.0.0.1", "verify-ca")] {
        let (server, _database) = start(host, mode, "right.pem");
        server.ready().run(&quick(2.0, json!({"name": "x".repeat(200)})));
    }
}
