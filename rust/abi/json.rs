//! Reads a request out of parsed JSON. With `serde_json`'s own deserializers, each type gets code for every form that
//! it could have, such as a struct written as a list. These give each type only the form that the host writes.

use serde::de::value::{MapDeserializer, SeqDeserializer, StrDeserializer};
use serde::de::{self, DeserializeSeed, Error as _, Expected, IntoDeserializer, Unexpected, Visitor};
use serde_json::{Error, Value};

#[derive(Clone, Copy)]
pub struct Parsed<'a>(pub &'a Value);

/// A variant's name, and what it holds.
struct Variant<'a>(&'a str, &'a Value);

impl Parsed<'_> {
    /// The value is not repeated, as it may be a secret that was given in the wrong place.
    fn is_not(self, expected: &dyn Expected) -> Error {
        Error::invalid_type(Unexpected::Other("another kind of value"), expected)
    }
}

macro_rules! scalars {
    ($($method:ident: $read:ident => $visit:ident,)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Error> {
            match self.0.$read() {
                Some(value) => visitor.$visit(value),
                None => Err(self.is_not(&visitor)),
            }
        }
    )*};
}

impl<'a> de::Deserializer<'a> for Parsed<'a> {
    type Error = Error;

    scalars! {
        deserialize_bool: as_bool => visit_bool,
        deserialize_u8: as_u64 => visit_u64,
        deserialize_u32: as_u64 => visit_u64,
        deserialize_i64: as_i64 => visit_i64,
        deserialize_f64: as_f64 => visit_f64,
        deserialize_string: as_str => visit_str,
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_seq<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Error> {
        let items = self.0.as_array().ok_or_else(|| self.is_not(&visitor))?;
        SeqDeserializer::new(items.iter().map(Parsed)).deserialize_any(visitor)
    }

    fn deserialize_tuple<V: Visitor<'a>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_struct<V: Visitor<'a>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        let fields = self.0.as_object().ok_or_else(|| self.is_not(&visitor))?;
        visitor.visit_map(MapDeserializer::new(fields.iter().map(field)))
    }

    fn deserialize_enum<V: Visitor<'a>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        let variant = Variant::of(self.0).ok_or_else(|| self.is_not(&visitor))?;
        visitor.visit_enum(variant)
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }

    /// No request holds any other type.
    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Error> {
        Err(self.is_not(&visitor))
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'a>>
        i8 i16 i32 u16 u64 f32 char str bytes byte_buf unit unit_struct newtype_struct tuple_struct map identifier
    }
}

fn field<'a>((name, value): (&'a String, &'a Value)) -> (&'a str, Parsed<'a>) {
    (name, Parsed(value))
}

impl<'a> IntoDeserializer<'a, Error> for Parsed<'a> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'a> Variant<'a> {
    fn of(value: &'a Value) -> Option<Self> {
        match value {
            Value::String(name) => Some(Self(name, &Value::Null)),
            Value::Object(one) if one.len() == 1 => one.iter().next().map(|(name, content)| Self(name, content)),
            _ => None,
        }
    }
}

impl<'a> de::EnumAccess<'a> for Variant<'a> {
    type Error = Error;
    type Variant = Parsed<'a>;

    fn variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<(S::Value, Parsed<'a>), Error> {
        Ok((seed.deserialize(StrDeserializer::<Error>::new(self.0))?, Parsed(self.1)))
    }
}

impl<'a> de::VariantAccess<'a> for Parsed<'a> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        self.0.as_null().ok_or_else(|| self.is_not(&"a name alone"))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'a>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        de::Deserializer::deserialize_seq(self, visitor)
    }

    fn struct_variant<V: Visitor<'a>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value, Error> {
        de::Deserializer::deserialize_struct(self, "", fields, visitor)
    }
}
