//! The challenge's instances: a line of counts, one for the depot, and one for each customer.

use std::collections::HashSet;

use super::draft::{Draft, Place};
use crate::error::Diagnostic;
use crate::formats::fleet::rows::{COPY_AGAIN, Row, amount, count, ends_before, id, rows};
use crate::formats::text::Word;
use crate::model::inventory::{Inventory, MAX_QUANTITY, Quantity};

const HEADER: &str = "the numbers of places and of days, the capacity and the number of vehicles";
const DEPOT: &str = "the depot's number, two coordinates, stock, daily production and holding cost";
const CUSTOMER: &str =
    "a customer's number, two coordinates, stock, maximum, minimum, daily use and holding cost";

/// Four counts, a depot of six numbers and customers of eight. One of those lines may be damaged, so that
/// such a file is refused and not read as one tour.
pub(crate) fn is_inventory(text: &str) -> bool {
    let head = Vec::from_iter(rows(text).take(4));
    let has_shape = |(row, width): (&Row, usize)| {
        row.width() == width && row.words().all(|word| word.number().is_ok())
    };
    let shapes = Vec::from_iter(head.iter().zip([4, 6, 8, 8]).map(has_shape));
    // Cordeau's format has four counts too, then a line of two limits, and may have stops of eight.
    let is_cordeau = head.get(1).is_some_and(|row| row.width() == 2);
    let is_numeric = head.first().is_some_and(|row| row.first().number().is_ok());
    match shapes[..] {
        [true, true] | [true, true, true, ..] => true,
        [_, _, _, _] => {
            is_numeric && !is_cordeau && shapes.iter().filter(|&&fits| fits).count() == 3
        }
        _ => false,
    }
}

pub(crate) fn read(text: &str) -> Result<Draft, Diagnostic> {
    let mut rows = rows(text).take_while(|row| !row.is("EOF"));
    let header = rows.next().ok_or_else(|| ends_before(text, HEADER))?;
    let [places, days, capacity, vehicles] = header.fields(HEADER)?;
    let expected = count(places, "places")?;
    if expected < 2 {
        return Err(places.error("leaves no customer", "count the depot and the customers"));
    }
    let most_days = Inventory::max_days(expected);
    let mut draft = Draft {
        days: Some(count(days, "days")? as u32).filter(|&days| days <= most_days).ok_or_else(
            || {
                days.error(
                    "is too many days",
                    format!("give at most {most_days} for so many places"),
                )
            },
        )?,
        vehicles: count(vehicles, "vehicles")? as u32,
        capacity: quantity(capacity)?,
        places: Vec::new(),
    };
    let mut ids = HashSet::new();
    for row in rows {
        if draft.places.len() == expected {
            let cause = format!("the first line counts {expected} places, and this is one more");
            return Err(row.error(cause, "correct that count, which includes the depot"));
        }
        let place = if draft.places.is_empty() { depot(row)? } else { customer(row)? };
        if !ids.insert(place.id) {
            return Err(row.first().error("is the number of an earlier place", "number each once"));
        }
        draft.places.push(place);
    }
    if draft.places.len() < expected {
        let missing = format!("place {} of the {expected} that it counts", draft.places.len() + 1);
        return Err(ends_before(text, &missing));
    }
    Ok(draft)
}

fn quantity(word: Word) -> Result<Quantity, Diagnostic> {
    let number = amount(word, "a quantity")?;
    if number.fract() != 0.0 || number > MAX_QUANTITY.0 as f64 {
        let cure = format!("choose a unit in which all are whole numbers up to {MAX_QUANTITY}");
        return Err(word.error("is not a quantity", cure));
    }
    Ok(Quantity(number as i64))
}

fn place(
    [number, x, y, holding_cost]: [Word; 4],
    stock: [Quantity; 4],
) -> Result<Place, Diagnostic> {
    Ok(Place {
        id: id(number)?,
        point: [x.number()?, y.number()?],
        stock,
        holding_cost: amount(holding_cost, "a holding cost")?,
        line: Some(number.line),
    })
}

fn depot(row: Row) -> Result<Place, Diagnostic> {
    let [number, x, y, opening, production, holding_cost] = row.fields(DEPOT)?;
    let stock = [quantity(opening)?, Quantity::ZERO, Quantity::ZERO, quantity(production)?];
    place([number, x, y, holding_cost], stock)
}

fn customer(row: Row) -> Result<Place, Diagnostic> {
    let [number, x, y, opening, maximum, minimum, daily, holding_cost] = row.fields(CUSTOMER)?;
    let stock = [quantity(opening)?, quantity(maximum)?, quantity(minimum)?, quantity(daily)?];
    for (word, value, name) in [(opening, stock[0], "stock"), (minimum, stock[2], "minimum")] {
        if value > stock[1] {
            let cause = format!("is a {name} above the maximum of {}", stock[1]);
            return Err(word.error(&cause, format!("write {CUSTOMER}; {COPY_AGAIN}")));
        }
    }
    place([number, x, y, holding_cost], stock)
}
