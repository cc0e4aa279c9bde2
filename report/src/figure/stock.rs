//! Stock and deliveries by day: all customers together, and beneath that a row for each. A delivery is a
//! bar that raises the stock, which then falls through the day.

use tourlab_problem::City;
use tourlab_problem::inventory::{Day, DeliveryPlan, Inventory};

use super::axis::{Axis, Frame, MARGIN, TICK_LENGTH, extent};
use super::plot::{footnote, titled};
use super::scene::{Anchor, Colour, LINE_HEIGHT, Pen, Point, Scene, WIDTH, truncate_to_width};
use super::style::{Style, legend};
use super::{Drawing, svg};
use crate::model::{Stock, Tank};
use crate::wording::counted;

/// In pixels.
const TOTAL_HEIGHT: f64 = 120.0;
const ROW_HEIGHT: f64 = 21.0;
const ROW_GAP: f64 = 4.0;

/// A file may be scrolled, so it has more rows than a page.
const MAX_PLOTTED_CUSTOMERS: usize = 100;

/// A plot has a map for each of so many days, three in a row.
const MAX_MAPS: u32 = 12;
const MAPS_IN_A_ROW: u32 = 3;

const STOCK: Pen = Pen::solid(Colour::Blue, 1.2);
const DELIVERY: Pen = Pen::solid(Colour::Vermilion, 3.5);
const MAXIMUM: Pen = Pen { dash: Some([4.0, 3.0]), ..Pen::AXIS };

impl Drawing {
    pub(crate) fn stock(stock: &Stock) -> Self {
        let mut scene = Scene::new();
        draw(&mut scene, stock);
        Self(scene)
    }
}

fn draw(scene: &mut Scene, stock: &Stock) {
    let entries = [("stock", STOCK), ("delivery", DELIVERY), ("maximum", MAXIMUM)];
    legend(scene, entries.map(|(name, pen)| (name, Style { pen, mark: None })));
    let days = stock.all.days.len() as f64;
    // Day d runs from d to d + 1, so its tick stands at its deliveries.
    let mut x = Axis::within("day", [0.9, days + 1.0], 12.0, 1.0);
    x.ticks.retain(|tick| tick.0 <= days);
    let y = Axis::within("all customers", [0.0, stock.all.maximum.max(1.0)], 4.0, 1.0);
    let frame = Frame::draw(scene, x, y, TOTAL_HEIGHT);
    draw_tank(scene, &stock.all, |point| frame.position(point));
    let [left, right] = [0.9, days + 1.0].map(|day| frame.position([day, 0.0])[0]);
    for (id, tank) in &stock.customers {
        let bottom = scene.height + ROW_HEIGHT;
        let level = |stock: f64| bottom - stock / tank.maximum.max(1.0) * (ROW_HEIGHT - ROW_GAP);
        scene.rectangle([left, level(tank.maximum)], [right, bottom], Colour::Ink, 0.06);
        draw_tank(scene, tank, |[day, stock]| [frame.position([day, 0.0])[0], level(stock)]);
        let label = truncate_to_width(id, left - MARGIN - TICK_LENGTH);
        scene.text([left - TICK_LENGTH, bottom - (ROW_HEIGHT - ROW_GAP) / 2.0], Anchor::End, label);
        scene.height = bottom;
    }
    let top = frame.position([0.0, stock.all.maximum])[1];
    scene.line([[left, top], [right, top]], MAXIMUM);
    scene.height += MARGIN;
}

/// A stock that has run out is drawn as empty.
fn draw_tank(scene: &mut Scene, tank: &Tank, position: impl Fn(Point) -> Point) {
    let days = || (1..).map(f64::from).zip(&tank.days);
    let at = |day: f64, stock: f64| position([day, stock.max(0.0)]);
    let corners = |(day, &[opening, filled, closing]): (f64, &[f64; 3])| {
        [at(day, opening), at(day, filled), at(day + 1.0, closing)]
    };
    let outline = Vec::from_iter(days().flat_map(corners));
    let floor = [tank.days.len() as f64 + 1.0, 1.0].map(|day| at(day, 0.0));
    scene.area(outline.iter().copied().chain(floor), Colour::Blue, 0.2);
    scene.line(outline, STOCK);
    let deliveries = days().filter(|(_, stocks)| stocks[1] > stocks[0]);
    scene.lines(deliveries.map(|day| corners(day)[..2].to_vec()).collect(), DELIVERY);
}

/// A plan of inventory routing as an SVG file: a map of each day, and the stock. The plan may let
/// customers run out, and breaks no other rule.
pub fn plot_deliveries(name: &str, inventory: &Inventory, plan: &DeliveryPlan) -> String {
    let cost = inventory.scale().show(inventory.check(plan).cost);
    let facts = format!(": {}, cost {cost}", counted(inventory.customers(), "customer"));
    let (mut scene, title) = titled(name, &facts);
    draw_maps(&mut scene, inventory, plan);
    let stock = Stock::of(inventory, plan, MAX_PLOTTED_CUSTOMERS);
    draw(&mut scene, &stock);
    stock.omission().into_iter().for_each(|note| footnote(&mut scene, note + "."));
    svg::write(&scene, &title)
}

fn draw_maps(scene: &mut Scene, inventory: &Inventory, plan: &DeliveryPlan) {
    let points = Vec::from_iter(
        (0..=inventory.customers() as u32).map(|place| inventory.point(City(place))),
    );
    let [[west, east], [south, north]] =
        [0, 1].map(|axis| extent(points.iter().map(|point| point[axis])));
    let cell = (WIDTH - MARGIN) / f64::from(MAPS_IN_A_ROW);
    let side = cell - 2.0 * MARGIN;
    let zoom = side / (east - west).max(north - south).max(f64::MIN_POSITIVE);
    let top = scene.height;
    for day in 0..inventory.days().min(MAX_MAPS) {
        let left = MARGIN + f64::from(day % MAPS_IN_A_ROW) * cell;
        let bottom = top + f64::from(day / MAPS_IN_A_ROW + 1) * (cell + LINE_HEIGHT) - MARGIN;
        let place = |[x, y]: [f64; 2]| {
            [left + MARGIN / 2.0 + (x - west) * zoom, bottom - (y - south) * zoom]
        };
        scene.text(
            [left, bottom - side - LINE_HEIGHT / 2.0 - MARGIN / 2.0],
            Anchor::Start,
            format!("day {}", day + 1),
        );
        scene.dots(
            points.iter().copied().map(place),
            Pen { opacity: 0.35, ..Pen::solid(Colour::Ink, 2.5) },
        );
        for route in plan.routes_on(Day(day)) {
            let stops = [&[City(0)], &route.stops()[..], &[City(0)]].concat();
            let path = stops.iter().map(|stop| place(points[stop.index()]));
            scene.line(path, Pen::solid(Colour::Vehicle(route.vehicle.0), 1.3));
        }
        scene.dots([place(points[0])], Pen::solid(Colour::Ink, 7.0));
        scene.height = bottom + MARGIN;
    }
}
