//! Visits every part of an entity. Unlike the envelope it is lenient, as nothing that it finds is trusted.

use std::ops::ControlFlow;

use super::entity::Entity;
use super::saved::without_stray_lines;
use super::{starts_with, without_file_prefix};

/// Each level reads its parts once more, so this also bounds the time.
pub const DEEPEST: usize = 16;
pub const MOST_PARTS: usize = 10_000;

pub struct Part<'a> {
    pub bytes: &'a [u8],
    /// Without fields if its header cannot be told from its body.
    pub entity: Entity<'a>,
    pub has_parts: bool,
}

pub enum Next {
    Descend,
    Skip,
    Stop,
}

/// Says whether it saw every part. It passes over one that is too deep, or whose header is too large.
pub fn walk(entity: &[u8], visit: &mut dyn FnMut(&Part) -> Next) -> bool {
    let mut walk = Walk { visit, parts_left: MOST_PARTS, has_passed_over: false };
    walk.part(entity, 0).is_continue() && !walk.has_passed_over
}

struct Walk<'a> {
    visit: &'a mut dyn FnMut(&Part) -> Next,
    parts_left: usize,
    has_passed_over: bool,
}

impl Walk<'_> {
    fn part(&mut self, bytes: &[u8], depth: usize) -> ControlFlow<()> {
        sop_host::pace::pause_now_and_then();
        let Some(parts_left) = self.parts_left.checked_sub(1) else { return ControlFlow::Break(()) };
        self.parts_left = parts_left;
        let (Ok(parsed), true) = (Entity::parse(bytes), depth <= DEEPEST) else {
            self.has_passed_over = true;
            return ControlFlow::Continue(());
        };
        let mended = parsed.is_none().then(|| without_stray_lines(bytes)).flatten();
        let has_type = |entity: &Entity| entity.values("Content-Type").next().is_some();
        let entity = parsed.or_else(|| Entity::parse(mended.as_ref()?).ok()?.filter(has_type));
        let entity = entity.unwrap_or(Entity { fields: Vec::new(), body: bytes });

        let media_type = entity.content_type().map_or(&[][..], |stated| stated.value);
        let is_mail = ["message/rfc822", "message/global"].iter().any(|name| super::is(media_type, name));
        let has_parts = is_mail || starts_with(media_type, "multipart/") && entity.loose_parts().next().is_some();
        let part = Part { bytes, entity, has_parts };
        match (self.visit)(&part) {
            Next::Stop => ControlFlow::Break(()),
            Next::Descend if is_mail => self.part(without_file_prefix(&part.entity.loose_content()), depth + 1),
            Next::Descend if has_parts => part.entity.loose_parts().try_for_each(|inner| self.part(inner, depth + 1)),
            _ => ControlFlow::Continue(()),
        }
    }
}
