//! The worker's cache of instances. Each is fetched by its hash, and checked against it.

use std::collections::HashMap;
use std::sync::Arc;

use tonic::Status;
use tourlab_heuristics::Spec;
use tourlab_problem::{Digest, Instance};
use tourlab_proto::{Client, v1};

use crate::Solvers;
use crate::job::{Setup, Setups};
use crate::queue::TaskQueue;

/// Past this many encoded bytes, the instances that no task is using are dropped. It trades memory
/// against fetching them again.
const MAX_CACHE_BYTES: usize = 1 << 30;

pub struct InstanceCache {
    /// By hash, each with its encoded size.
    fetched: HashMap<Vec<u8>, (Arc<Instance>, usize)>,
    solvers: Solvers,
}

impl InstanceCache {
    pub fn new(solvers: Solvers) -> Self {
        Self { fetched: HashMap::new(), solvers }
    }

    /// Gathers the heuristics and instances that a task needs. Only a connection fault is an error
    /// here. Any other fault is kept in the setup, and fails the solves.
    pub async fn setups(
        &mut self,
        client: &Client,
        queue: &TaskQueue,
        task: &v1::Task,
    ) -> Result<Setups, Status> {
        let mut setups = Setups::new();
        // Series that follow each other mostly differ only in their instance.
        let mut last_spec: Option<(&v1::Setup, Result<Spec, String>)> = None;
        let all = [(&task.setups, false), (&task.probe_setups, true)].into_iter();
        let keyed = |(setups, by_prober)| std::iter::repeat(by_prober).zip(setups);
        for (by_prober, (&series, setup)) in Vec::from_iter(all.flat_map(keyed)) {
            let instance = match self.fetched.get(&setup.instance) {
                Some((instance, _)) => Ok(instance.clone()),
                None => self.fetch(client, queue, &setup.instance).await?,
            };
            let is_same =
                |last: &v1::Setup| last.kind == setup.kind && last.parameters == setup.parameters;
            let spec = match last_spec.take().filter(|(last, _)| is_same(last)) {
                Some((_, spec)) => spec,
                None => setup.spec().and_then(|spec| self.solvers.equip(spec)),
            };
            last_spec = Some((setup, spec.clone()));
            let setup = spec.and_then(|spec| {
                let solver = self.solvers.of(&spec);
                Ok(Setup { spec, instance: instance?, solver, is_traced: setup.traced })
            });
            setups.insert((series, by_prober), setup);
        }
        Ok(setups)
    }

    async fn fetch(
        &mut self,
        client: &Client,
        queue: &TaskQueue,
        hash: &[u8],
    ) -> Result<Result<Arc<Instance>, String>, Status> {
        if self.fetched.values().map(|(_, size)| size).sum::<usize>() > MAX_CACHE_BYTES {
            self.fetched.retain(|_, (instance, _)| Arc::strong_count(instance) > 1);
        }
        let request = v1::FetchRequest { instance: hash.to_vec() };
        let mut chunks = client.work().fetch(request).await?.into_inner();
        let mut bytes = Vec::new();
        while let Some(chunk) = chunks.message().await? {
            bytes.extend(chunk.data);
            queue.reset_idle_timer();
        }
        let size = bytes.len();
        let wanted = hash.to_vec();
        // Decoding a large matrix takes seconds, in which the heartbeat must go on.
        let decoded = tokio::task::spawn_blocking(move || {
            if Digest::of(&bytes).0[..] != wanted {
                return Err("its hash is not the one asked for".to_owned());
            }
            Instance::from_bytes(&bytes).map(Arc::new).map_err(|why| why.to_string())
        });
        let instance = decoded.await.unwrap_or_else(|panic| Err(panic.to_string()));
        if let Ok(instance) = &instance {
            self.fetched.insert(hash.to_vec(), (instance.clone(), size));
        }
        Ok(instance.map_err(|why| format!("cannot read the instance: {why}")))
    }
}
