//! The best known costs of the public instances of inventory routing, which are recognised by their
//! content, with their customers in any order.

use crate::model::inventory::Inventory;
use crate::model::{City, Length, Scale, Seed};

/// `name,key,best_known`.
const TABLE: &str = include_str!("../../data/inventory.csv");

pub(super) fn best_known_cost(inventory: &Inventory) -> Option<Length> {
    let key = key(inventory)?;
    let row = TABLE.lines().find(|row| row.split(',').nth(1) == Some(&key))?;
    inventory.scale().parse(row.rsplit(',').next()?)
}

/// A sum of hashes. `None` under another rounding than the published one.
fn key(inventory: &Inventory) -> Option<String> {
    let mix =
        |parts: &[i64]| parts.iter().fold(Seed(0), |seed, part| seed.child(part.cast_unsigned())).0;
    let counts = [inventory.days().into(), inventory.vehicles().into(), inventory.capacity().0];
    let mut sum = mix(&counts).wrapping_add(inventory.scale().digits().into());
    for (place, store) in (0..).map(City).zip(inventory.stores()) {
        let [x, y] = inventory.point(place).map(|axis| (axis * 1e6).round() as i64);
        let stock =
            [store.opening, store.maximum, store.minimum, store.daily].map(|quantity| quantity.0);
        sum = sum.wrapping_add(mix(&[&[x, y, store.holding_cost.0], &stock[..]].concat()));
    }
    (inventory.content.distance_scale == Scale::WHOLE).then(|| format!("{sum:016x}"))
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;
    use std::{env, fs};

    use super::*;
    use crate::Source;

    /// If the table is out of date, this writes the right one to the folder for temporary files.
    #[test]
    #[ignore = "needs the public sets of fleets in TOURLAB_FLEETS_DIR"]
    fn the_table_is_that_of_the_public_instances() {
        let folder = PathBuf::from(env::var_os("TOURLAB_FLEETS_DIR").unwrap());
        let mut table = String::from("name,key,best_known\n");
        let expected = fs::read_to_string(folder.join("expected.csv")).unwrap();
        for row in expected.lines().filter(|row| row.starts_with("irp/")) {
            let row = Vec::from_iter(row.split(','));
            let loaded = Source::new(row[0], &folder).load().unwrap();
            let key = key(loaded.instance.inventory().unwrap()).unwrap();
            table += &format!("{},{key},{}\n", loaded.name, row[6]);
        }
        if table != TABLE {
            let path = env::temp_dir().join("inventory.csv");
            fs::write(&path, table).unwrap();
            panic!("data/inventory.csv differs from {}", path.display());
        }
    }
}
