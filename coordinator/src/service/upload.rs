//! Receives and checks a submitted experiment with its instances. Nothing that the client names is
//! opened or downloaded.

use std::path::Path;
use std::sync::Arc;

use tonic::{Status, Streaming};
use tourlab_problem::{Choices, InputError, Instance, Loaded, ReadOptions, Source};
use tourlab_proto::v1::{self, instance_header::Form, submit_request::Part};
use tourlab_study::{Experiment, Grid, Member};

use super::internal;
use crate::Error;
use crate::scheduler::Priority;

/// The most bytes of instances in one experiment, both as sent and as parsed. They are all held in
/// memory.
const MAX_BYTES: usize = 4 << 30;
/// Headers do not count as bytes, so their number and the length of their names are limited too.
const MAX_INSTANCES: usize = 10_000;
/// An instance's source may be a path, and this is the longest that Linux takes.
const MAX_NAME_BYTES: usize = 4096;

/// An instance as it was sent: its header and its data.
type UploadedInstance = (v1::InstanceHeader, Vec<u8>);

/// A checked experiment.
pub struct Upload {
    pub grid: Grid,
    pub toml: String,
    pub priority: Option<Priority>,
    pub warnings: Vec<String>,
}

/// Reads the stream to its end, then parses the experiment and its instances.
pub async fn receive(mut stream: Streaming<v1::SubmitRequest>) -> Result<Upload, Status> {
    let out_of_order =
        || Status::invalid_argument("send one `experiment`, then each `instance` with its `data`");
    let Some(Part::Experiment(file)) = stream.message().await?.and_then(|message| message.part)
    else {
        return Err(out_of_order());
    };
    let mut parts = Vec::<UploadedInstance>::new();
    let mut size = 0;
    while let Some(message) = stream.message().await? {
        match (message.part, parts.last_mut()) {
            (Some(Part::Instance(header)), _)
                if header.name.len().max(header.source.len()) <= MAX_NAME_BYTES =>
            {
                size += attached_bytes(&header);
                parts.push((header, Vec::new()));
            }
            (Some(Part::Data(data)), Some((_, bytes))) => {
                size += data.len();
                bytes.extend(data);
            }
            _ => return Err(out_of_order()),
        }
        if size > MAX_BYTES || parts.len() > MAX_INSTANCES {
            return Err(Error::from(too_large(&file.file_name)).into());
        }
    }
    if parts.len() != file.instances as usize {
        let sent = parts.len();
        let announced = file.instances;
        return Err(Status::invalid_argument(format!("{sent} of {announced} instances arrived")));
    }
    let check = move || {
        let mut experiment = Experiment::parse(&file.file_name, &file.toml)?;
        let lengths = Vec::from_iter(parts.iter().map(|(header, _)| header.best_known));
        let (members, warnings) = members(&file.file_name, parts, MAX_BYTES)?;
        if lengths.iter().any(Option::is_some) {
            let entry =
                |(member, length): (&Member, Option<f64>)| Some((member.name.clone(), length?));
            experiment.set_best_known(members.iter().zip(lengths).filter_map(entry).collect());
        }
        Ok::<_, InputError>(Upload {
            grid: Grid::new(experiment, members)?,
            toml: file.toml,
            priority: file.priority.map(Priority),
            warnings,
        })
    };
    Ok(tokio::task::spawn_blocking(check).await.map_err(internal)?.map_err(Error::from)?)
}

/// The size of the files that travel in a header.
fn attached_bytes(header: &v1::InstanceHeader) -> usize {
    let fleet = match &header.form {
        Some(Form::File(file)) => &file.fleet,
        Some(Form::Generated(generated)) => &generated.fleet,
        None => &None,
    };
    let files = fleet.iter().flat_map(|fleet| [&fleet.fleet, &fleet.distances, &fleet.durations]);
    files.flatten().map(Vec::len).sum()
}

fn too_large(file: &str) -> InputError {
    let cause =
        format!("its instances exceed {} GiB or {MAX_INSTANCES} in number", MAX_BYTES >> 30);
    InputError::new(file, cause, "split the experiment")
}

/// Parses the instances. A generator's name or a compressed file can stand for far more than its
/// own bytes, so the parsed sizes are counted against `bytes_left`.
fn members(
    file: &str,
    parts: Vec<UploadedInstance>,
    mut bytes_left: usize,
) -> Result<(Vec<Member>, Vec<String>), InputError> {
    let mut members = Vec::new();
    let mut warnings = Vec::new();
    for (v1::InstanceHeader { mut name, source, form, .. }, bytes) in parts {
        let (size, instance) = match form {
            None => (bytes.len(), decode(&source, &bytes)?),
            Some(form) => {
                let loaded = load(&source, form, bytes)?;
                let remarks = loaded.warnings.iter().chain(&loaded.note);
                warnings.extend(remarks.map(|warning| format!("{source}: {warning}")));
                if name.is_empty() {
                    name = loaded.name;
                }
                (loaded.instance.to_bytes().len(), loaded.instance)
            }
        };
        bytes_left = bytes_left.checked_sub(size).ok_or_else(|| too_large(file))?;
        members.push(Member { name, source, instance: Arc::new(instance) });
    }
    Ok((members, warnings))
}

fn decode(source: &str, bytes: &[u8]) -> Result<Instance, InputError> {
    let cure = "submit it with the coordinator's version of tourlab, or set its `form` to `file`";
    Instance::from_bytes(bytes).map_err(|why| InputError::new(source, why.to_string(), cure))
}

fn load(source: &str, form: Form, bytes: Vec<u8>) -> Result<Loaded, InputError> {
    let invalid =
        |cause| InputError::new(source, cause, "send a file's bytes with the form `file`");
    let named = Source::new(source, Path::new(""));
    match form {
        Form::File(v1::InstanceFile { columns, depot, end, fleet }) => {
            let fleet = fleet.unwrap_or_default();
            let options = read_options(Choices { columns, depot }, end, &fleet);
            let others = [
                ("fleet", &fleet.fleet),
                ("distances", &fleet.distances),
                ("durations", &fleet.durations),
            ];
            let others =
                others.into_iter().filter_map(|(key, bytes)| Some((key, bytes.as_deref()?)));
            Loaded::from_contents(source, bytes, &options, &Vec::from_iter(others))
        }
        // Any other source would have this machine read or download something.
        Form::Generated(_) if !named.is_generated() => {
            Err(invalid("it names no generated instance"))
        }
        Form::Generated(_) if !bytes.is_empty() => Err(invalid("a generated instance has no data")),
        Form::Generated(v1::GeneratedInstance { depot, end, fleet }) => named.load_with_options(
            &read_options(Choices { columns: None, depot }, end, &fleet.unwrap_or_default()),
        ),
    }
}

fn read_options(choices: Choices, end: Option<String>, fleet: &v1::FleetOptions) -> ReadOptions {
    let mut options = ReadOptions::from(choices).with_end(end);
    options.rounding.clone_from(&fleet.rounding);
    options.vehicles.clone_from(&fleet.vehicles);
    options.capacity.clone_from(&fleet.capacity);
    options.vehicle_cost.clone_from(&fleet.vehicle_cost);
    options.speed.clone_from(&fleet.speed);
    options.leg_units.clone_from(&fleet.leg_units);
    // These are only names for messages.
    options.fleet = fleet.fleet.as_ref().map(|_| "its `fleet`".into());
    options.distances = fleet.distances.as_ref().map(|_| "its `distances`".into());
    options.durations = fleet.durations.as_ref().map(|_| "its `durations`".into());
    options
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_generated_fleet_takes_its_options() {
        let fleet = Some(v1::FleetOptions { vehicles: Some("3".into()), ..Default::default() });
        let form = Form::Generated(v1::GeneratedInstance { fleet, ..Default::default() });
        let loaded = load("cvrp:9", form, Vec::new()).unwrap();
        assert_eq!(loaded.instance.fleet().unwrap().vehicles(), 3);
    }

    #[test]
    fn a_fleets_table_comes_as_bytes() {
        let fleet = Some(v1::FleetOptions {
            fleet: Some(b"name,count\nVan,2\n".into()),
            ..Default::default()
        });
        let form = Form::File(v1::InstanceFile { fleet, ..Default::default() });
        let loaded = load("stops.csv", form, b"x,y\n0,0\n1,2\n".into()).unwrap();
        assert_eq!(loaded.instance.fleet().unwrap().vehicles(), 2);
    }

    #[test]
    fn instances_count_by_their_size_as_read() {
        let named = |seed| {
            let form = Some(Form::Generated(v1::GeneratedInstance::default()));
            let source = format!("uniform:1000:{seed}");
            (v1::InstanceHeader { source, form, ..Default::default() }, Vec::new())
        };
        let read = |count| members("e.toml", (0..count).map(named).collect(), 100_000);
        assert_eq!(read(2).unwrap().0[1].name, "uniform:1000:1");
        assert_eq!(read(100).unwrap_err().cure, "split the experiment");
    }
}
