//! Inventory routing: an instance, and after a form feed a plan for it. Each is written and read again.

#![no_main]

use std::time::Duration;

use libfuzzer_sys::fuzz_target;
use tourlab_fuzz::check_refusal;
use tourlab_problem::inventory::Inventory;
use tourlab_problem::{Cut, Instance, Loaded, ReadOptions, Route};

/// Writing a line for each of more days and vehicles only slows the search.
const MAX_ROUTES: u32 = 1_000;

fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |&byte| byte == b'\x0c');
    let text = parts.next().unwrap_or_default();
    // Guessing at a table is far slower, and has targets of its own.
    let width =
        |line: &[u8]| line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).count();
    let is_numeric = |line: &[u8]| line.iter().all(|byte| b"0123456789.+-e \t\r".contains(byte));
    let head = text.split(|&byte| byte == b'\n').take(3);
    if !head.map(|line| is_numeric(line).then(|| width(line))).eq([4, 6, 8].map(Some)) {
        return;
    }
    let plan = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let mut changed = ReadOptions::default();
    changed.rounding = Some("exact".into());
    changed.capacity = Some("7".into());
    for options in [ReadOptions::default(), changed] {
        let loaded = Loaded::from_bytes_with_options("f", text.into(), &options);
        let Ok(Loaded { instance, .. }) = loaded.inspect_err(check_refusal) else { continue };
        let Some(inventory) = instance.inventory() else { continue };
        let stored = Instance::from_bytes(&instance.to_bytes()).unwrap();
        assert_eq!(stored.fingerprint(), instance.fingerprint());
        let mut written = Vec::new();
        if inventory.write(&mut written).is_ok() {
            let again = Loaded::from_bytes_with_options("f", written, &options).unwrap();
            assert_eq!(again.instance.inventory().unwrap().days(), inventory.days());
        }
        check_plan(&instance, inventory, &plan);
    }
});

fn check_plan(instance: &Instance, inventory: &Inventory, text: &str) {
    let Ok(plan) = inventory.parse_plan(text) else { return };
    let audit = inventory.check(&plan);
    if !audit.violations.is_empty() || inventory.days() * inventory.vehicles() > MAX_ROUTES {
        return;
    }
    let mut written = Vec::new();
    inventory.write_solution(&plan, "processor", Duration::ZERO, &mut written).unwrap();
    for text in [String::from_utf8(written).unwrap(), inventory.plan_to_json(&plan)] {
        assert_eq!(inventory.parse_plan(&text).unwrap(), plan);
    }
    if let Ok(route) = Route::from_deliveries(instance, plan) {
        let cut = Cut::at_period(instance, &route, 1, 2);
        assert!(cut.planned().unwrap() <= audit.cost);
    }
}
