//! Tells a column's role from its heading, in several languages and styles of spelling.

use crate::formats::text::{fold_full_width, is_among};

/// What a column holds. The coordinates come first, and code relies on that order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Latitude,
    Longitude,
    X,
    Y,
    Z,
    Id,
    Name,
    Depot,
    /// A stop's place in a route.
    Order,
}

/// The headings of each role, in the order of [`Role`]. Messages use the first word of each.
const ROLE_WORDS: [(Role, &str); 9] = [
    (
        Role::Latitude,
        "latitude lat lati latitud latitudine breite breitengrad breedtegraad широта 纬度 緯度",
    ),
    (
        Role::Longitude,
        "longitude lon lng long longi longitud longitudine longtitude länge laenge längengrad \
         laengengrad lengtegraad долгота 经度 経度",
    ),
    (Role::X, "x easting eastings east xcoord xcoordinate coordx xpos posx rechtswert х"),
    (Role::Y, "y northing northings north ycoord ycoordinate coordy ypos posy hochwert у"),
    (Role::Z, "z zcoord"),
    (Role::Id, "id node identifier"),
    (Role::Name, "name label title nom nombre nome naam название имя"),
    (Role::Depot, "depot"),
    (Role::Order, "order sequence seq"),
];

/// Units that may follow the name of a column, as in `x (km)`.
pub(crate) const UNIT_WORDS: &str =
    "m km cm mm ft mi metres meters miles feet px deg degree degrees dd";

/// Words that add nothing to the name of an axis.
const FILLER_WORDS: &str = "coord coords coordinate coordinates koordinate pos position axis decimal \
                       gps geo wgs wgs84 utm in is";

/// Words for a stop, as in `customer_id` or `city name`.
pub(crate) const PLACE_WORDS: &str = "stop city town place location site customer cust client store point node \
                      station address stadt ort город";

/// Words for an identifier or a running number.
pub(crate) const ID_WORDS: &str = "id no nr num number index idx code key fid objectid";

/// The words of a heading in lower case: `stopLat (deg)` has three.
pub(crate) fn heading_words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut lower = false;
    for char in fold_full_width(&heading[..heading.floor_char_boundary(4 * 80)]).chars().take(80) {
        if lower && char.is_uppercase() {
            spaced.push(' ');
        }
        lower = char.is_lowercase();
        spaced.extend(if char.is_alphanumeric() { char } else { ' ' }.to_lowercase());
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// How certain it is that a heading names its role. The most certain sorts first.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Confidence {
    /// The role's word alone, as `id`.
    Exact,
    /// The role's word among others that agree with it, as `stop_id`.
    Close,
    /// A heading such as `route_id`, whose values may not tell stops apart.
    Loose,
}

impl Role {
    /// The role's name in messages.
    pub fn word(self) -> &'static str {
        ROLE_WORDS[self as usize].1.split(' ').next().expect("a word")
    }

    /// The role that a heading names, if any.
    pub fn of(heading: &str) -> Option<(Self, Confidence)> {
        // Most cells that are asked about are numbers, and no list need be searched for those.
        if heading.bytes().all(|byte| byte.is_ascii_digit() || b"+-.,".contains(&byte)) {
            return None;
        }
        let mut words = heading_words(heading);
        words.retain(|word| !is_among(word, UNIT_WORDS) && !is_among(word, FILLER_WORDS));
        let has = |list| words.iter().any(|word| is_among(word, list));
        let named = ROLE_WORDS.iter().find(|(_, list)| has(list)).map(|&(role, _)| role);
        let numbering = has(ID_WORDS) || heading == "#" || heading == "№";
        match named {
            Some(role) if words.len() == 1 => Some((role, Confidence::Exact)),
            Some(role @ (Self::Latitude | Self::Longitude | Self::X | Self::Y)) => {
                Some((role, Confidence::Close))
            }
            _ if has(ROLE_WORDS[Self::Name as usize].1) => Some((
                Self::Name,
                if has(PLACE_WORDS) { Confidence::Close } else { Confidence::Loose },
            )),
            _ if has("id") && has(PLACE_WORDS) => Some((Self::Id, Confidence::Close)),
            _ if numbering && (words.len() < 2 || has("id") || has(PLACE_WORDS)) => {
                Some((Self::Id, Confidence::Loose))
            }
            _ if words.len() == 1 && has(PLACE_WORDS) => Some((Self::Name, Confidence::Loose)),
            _ => None,
        }
    }
}

/// For each role, the columns whose headings name it with the highest confidence.
#[derive(Default)]
pub(crate) struct Headings([Option<(Confidence, Vec<usize>)>; ROLE_WORDS.len()]);

impl Headings {
    pub fn new(headings: &[impl AsRef<str>]) -> Self {
        let mut best = Self::default();
        for (column, heading) in headings.iter().enumerate() {
            let Some((role, confidence)) = Role::of(heading.as_ref()) else { continue };
            match &mut best.0[role as usize] {
                Some((known, _)) if *known < confidence => {}
                Some((known, columns)) if *known == confidence => columns.push(column),
                slot => *slot = Some((confidence, vec![column])),
            }
        }
        best
    }

    pub fn all(&self, role: Role) -> &[usize] {
        self.0[role as usize].as_ref().map_or(&[], |(_, columns)| columns)
    }

    pub fn first(&self, role: Role) -> Option<(usize, Confidence)> {
        self.0[role as usize].as_ref().map(|(confidence, columns)| (columns[0], *confidence))
    }

    pub fn has(&self, pair: [Role; 2]) -> bool {
        pair.iter().all(|&role| self.first(role).is_some())
    }

    /// The pair of coordinates that the headings name. Latitude and longitude win over x and y.
    pub fn pair(&self) -> Option<[Role; 2]> {
        [LAT_LON, X_Y].into_iter().find(|&pair| self.has(pair))
    }
}

/// The coordinates of a point on the globe.
pub(crate) const LAT_LON: [Role; 2] = [Role::Latitude, Role::Longitude];
/// The coordinates of a point in the plane.
pub(crate) const X_Y: [Role; 2] = [Role::X, Role::Y];

/// The order in which WKT writes a point on the globe.
pub(crate) const LON_LAT: [Role; 2] = [Role::Longitude, Role::Latitude];

/// The keys of `columns` for a cell with both coordinates, and the order that each means.
pub(crate) const COORDINATE_ORDERS: [(&str, [Role; 2]); 6] = [
    ("latlon", LAT_LON),
    ("latlng", LAT_LON),
    ("latlong", LAT_LON),
    ("lonlat", LON_LAT),
    ("lnglat", LON_LAT),
    ("xy", X_Y),
];
