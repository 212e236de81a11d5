//! `wkdUrls`

use crate::Result;
use crate::mail::address::{Address, WkdUrls};

pub fn wkd_urls(address: &str) -> Result<WkdUrls> {
    Address::parse(address)?.wkd_urls()
}
