//! Facts from JSON. A slip must never pass for a fact that was left out, so nothing unknown or repeated is taken.

use super::given::{Facts, LicenseState, Territory};
use crate::policy::normal_id;
use foldhash::HashMap;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use std::fmt;
use std::marker::PhantomData;
use xrml_syntax::Time;
use xrml_syntax::internal::{Duration, shorten};

/// A field that may be left out. Unlike an `Option`, it takes no `null`.
struct Field<T>(Option<T>);

impl<T> Default for Field<T> {
    fn default() -> Self {
        Field(None)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Field<T> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        T::deserialize(json).map(|value| Field(Some(value)))
    }
}

/// A derived reader would also take an array for its fields.
struct Object<T>(T);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Object<T> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        struct Fields<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Fields<T> {
            type Value = T;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<M: MapAccess<'de>>(self, fields: M) -> Result<T, M::Error> {
                T::deserialize(MapAccessDeserializer::new(fields))
            }
        }
        json.deserialize_map(Fields(PhantomData)).map(Object)
    }
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct All {
    territory: Field<Object<Place>>,
    licenses: Field<ById>,
    other_licenses: Field<Object<State>>,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct Place {
    country: Field<String>,
    region: Field<String>,
    state: Field<String>,
    city: Field<String>,
    postal_code: Field<String>,
    street: Field<String>,
    domain: Field<String>,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct State {
    uses: Field<Count>,
    first_use: Field<Option<Moment>>,
    time_used: Field<Span>,
    paid: bool,
}

/// A value of any type, so that one of the wrong type gets the message for its key.
#[derive(Deserialize)]
#[serde(untagged)]
enum Loose<T> {
    Fitting(T),
    Other(IgnoredAny),
}

impl<T> Loose<T> {
    fn fitting(self) -> Option<T> {
        if let Loose::Fitting(value) = self { Some(value) } else { None }
    }
}

#[derive(Deserialize)]
#[serde(try_from = "Loose<u64>")]
struct Count(u64);

impl TryFrom<Loose<u64>> for Count {
    type Error = &'static str;

    fn try_from(number: Loose<u64>) -> Result<Self, Self::Error> {
        number.fitting().map(Count).ok_or("`uses` must be a count, from 0 up")
    }
}

#[derive(Deserialize)]
#[serde(try_from = "Loose<String>")]
struct Moment(Time);

impl TryFrom<Loose<String>> for Moment {
    type Error = &'static str;

    fn try_from(text: Loose<String>) -> Result<Self, Self::Error> {
        let time = text.fitting().and_then(|text| text.parse().ok());
        time.map(Moment).ok_or("`first_use` must be null, or a time such as \"2030-01-01T10:00:00Z\"")
    }
}

#[derive(Deserialize)]
#[serde(try_from = "Loose<String>")]
struct Span(std::time::Duration);

impl TryFrom<Loose<String>> for Span {
    type Error = &'static str;

    fn try_from(text: Loose<String>) -> Result<Self, Self::Error> {
        let span = text.fitting().and_then(|text| Duration::parse(&text)?.span());
        span.map(Span)
            .ok_or("`time_used` must be a duration such as \"PT3H\", not negative and with no months or years")
    }
}

impl From<Object<State>> for LicenseState {
    fn from(Object(State { uses, first_use, time_used, paid }): Object<State>) -> Self {
        LicenseState {
            uses: uses.0.map(|Count(uses)| uses),
            first_use: first_use.0.map(|first| first.map(|Moment(time)| time)),
            time_used: time_used.0.map(|Span(time)| time),
            paid,
        }
    }
}

#[derive(Default)]
struct ById(HashMap<String, LicenseState>);

impl<'de> Visitor<'de> for ById {
    type Value = ById;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object whose keys are licence ids")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut states: M) -> Result<ById, M::Error> {
        while let Some((id, state)) = states.next_entry::<String, Object<State>>()? {
            if self.0.insert(normal_id(&id).into_owned(), state.into()).is_some() {
                return Err(M::Error::custom(format!("the licence `{}` is given twice", shorten(&id, 80))));
            }
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for ById {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(ById::default())
    }
}

impl<'de> Deserialize<'de> for Facts {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        let Object(All { territory, licenses, other_licenses }) = Object::deserialize(json)?;
        let territory = territory.0.map(|Object(place)| Territory {
            country: place.country.0,
            region: place.region.0,
            state: place.state.0,
            city: place.city.0,
            postal_code: place.postal_code.0,
            street: place.street.0,
            domain: place.domain.0,
        });
        Ok(Facts {
            territory: territory.unwrap_or_default(),
            licenses: licenses.0.unwrap_or_default().0,
            other_licenses: other_licenses.0.map(LicenseState::from),
        })
    }
}
