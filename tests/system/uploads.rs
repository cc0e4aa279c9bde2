//! Instances that a client sends as ordinary files, or only names.

use tonic::{Code, Status};
use tourlab_proto::v1::{self, instance_header::Form, submit_request::Part};

use crate::harness::{Sandbox, experiment};

/// Read rightly only with the columns and the depot of [`STOPS_ENTRY`].
pub const STOPS: &str = "id,x,y,across,up\nFarm,1,1,0.5,9.25\nMill,2,2,7.5,1\nInn,3,3,4,4.75\n\
                         Ford,4,4,9,8\nWell,5,5,1,2.5\nGate,6,6,6,6.5\n";
pub const STOPS_ENTRY: &str = "{ path = 'stops.csv', columns = 'x=across,y=up', depot = 'Mill' }";

const GENERATED: Form =
    Form::Generated(v1::GeneratedInstance { depot: None, end: None, fleet: None });
const FILE: Form =
    Form::File(v1::InstanceFile { columns: None, depot: None, end: None, fleet: None });

/// Submits `e.toml` with instances given by source, form and data.
async fn submit(
    sandbox: &Sandbox,
    instances: &[(&str, Form, &str)],
) -> Result<v1::SubmitResponse, Status> {
    let toml = std::fs::read_to_string(sandbox.path("e.toml")).unwrap();
    let file_name = "e.toml".into();
    let count = instances.len() as u32;
    let mut parts = vec![Part::Experiment(v1::ExperimentFile {
        file_name,
        toml,
        instances: count,
        priority: None,
    })];
    for (source, form, data) in instances.iter().cloned() {
        let name = String::new();
        let source = source.into();
        let form = Some(form);
        parts.push(Part::Instance(v1::InstanceHeader { name, source, form, best_known: None }));
        parts.extend(data.as_bytes().chunks(50).map(|piece| Part::Data(piece.into())));
    }
    let messages = parts.into_iter().map(|part| v1::SubmitRequest { part: Some(part) });
    let mut coordinator = sandbox.locator().connect().await.unwrap().coordinator();
    Ok(coordinator.submit(tokio_stream::iter(messages)).await?.into_inner())
}

#[tokio::test]
async fn a_file_and_a_generated_name_give_the_rows_of_a_local_run() {
    let sandbox = Sandbox::with(&experiment("e", 2).replace("\"clustered:31:2\"", STOPS_ENTRY));
    let _coordinator = sandbox.coordinator("");
    let file = v1::InstanceFile {
        columns: Some("x=across,y=up".into()),
        depot: Some("Mill".into()),
        ..Default::default()
    };
    let instances = [("uniform:24", GENERATED, ""), ("stops.csv", Form::File(file), STOPS)];
    submit(&sandbox, &instances).await.unwrap();
    sandbox.ok("worker --threads 1 --idle-exit 1s");
    sandbox.write("stops.csv", STOPS);
    sandbox.assert_undisturbed("tourlab.db");
}

#[tokio::test]
async fn the_coordinator_reads_only_what_is_sent() {
    let sandbox = Sandbox::with(&experiment("e", 2));
    sandbox.write("stops.csv", STOPS);
    let _coordinator = sandbox.coordinator("");
    for (instance, message) in [
        (("stops.csv", GENERATED, ""), "names no generated instance"),
        (("tsplib:att48", GENERATED, ""), "names no generated instance"),
        (("-", GENERATED, ""), "names no generated instance"),
        (("uniform:24", GENERATED, "1 2"), "has no data"),
        (("uniform:99999999999", GENERATED, ""), "limit"),
        (("stops.csv", FILE, ""), "empty"),
        (("tsplib:att48", FILE, ""), "empty"),
        (("bad.csv", FILE, "x,y\n1,2\n3,4\n5,six\n7,8\n"), "bad.csv, line 4"),
    ] {
        let refusal = submit(&sandbox, &[instance]).await.unwrap_err();
        assert_eq!(refusal.code(), Code::InvalidArgument, "{refusal}");
        assert!(refusal.message().contains(message), "{refusal}");
    }
    assert_eq!(sandbox.select("tourlab.db", "SELECT count(*) FROM experiment"), ["0"]);
}
