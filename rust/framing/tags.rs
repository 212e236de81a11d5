//! The kinds of packet that are treated alike.

use sequoia_openpgp::packet::Tag;

/// Marker and padding packets mean nothing, wherever they stand, and trust packets only to the program that wrote them.
pub fn is_filler(tag: Tag) -> bool {
    matches!(tag, Tag::Marker | Tag::Padding | Tag::Trust)
}

/// Nor do unknown packets that are not critical, to us. Unlike filler, they are kept in a certificate.
pub fn is_ignorable(tag: Tag) -> bool {
    is_filler(tag) || !tag.is_critical()
}

/// Whether such a packet may come in parts, or run to the end of the input.
pub fn is_data(tag: Tag) -> bool {
    matches!(tag, Tag::Literal | Tag::CompressedData | Tag::SEIP | Tag::SED | Tag::AED)
}

pub fn is_encryption(tag: Tag) -> bool {
    matches!(tag, Tag::PKESK | Tag::SKESK | Tag::SEIP | Tag::SED | Tag::AED)
}
