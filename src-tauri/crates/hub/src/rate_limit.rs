//! A limit on the requests that need no credential and could be guesses. Tokens never count against it.

use std::collections::HashMap;
use std::net::IpAddr;

use parking_lot::Mutex;
use roost_protocol::Millis;

use crate::clock::MINUTE;
use crate::{Clock, Error, Result};

const PER_MINUTE: u32 = 20;

#[derive(Default)]
pub(crate) struct RateLimit(Mutex<HashMap<IpAddr, (Millis, u32)>>);

impl RateLimit {
    pub fn spend(&self, ip: IpAddr, clock: &Clock) -> Result<()> {
        // One machine can use a whole IPv6 network's addresses.
        let ip =
            if let IpAddr::V6(ip) = ip { std::net::Ipv6Addr::from_bits(ip.to_bits() >> 64 << 64).into() } else { ip };
        let (mut windows, now) = (self.0.lock(), clock.now());
        windows.retain(|_, (ends_at, _)| *ends_at > now);
        let (_, spent) = windows.entry(ip).or_insert((clock.after(MINUTE), 0));
        *spent = spent.saturating_add(1);
        if *spent > PER_MINUTE {
            return Err(Error::TooMany(format!(
                "more than {PER_MINUTE} tries in a minute. Wait a minute, then try again"
            )));
        }
        Ok(())
    }
}
