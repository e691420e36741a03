//! The hub's port.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};

use socket2::{Domain, Socket, Type};
use tokio::net::TcpListener;

use crate::{Error, Result};

const DEFAULT_PORT: u16 = 8787;

/// Without an address: every interface, over IPv6 too where the system has it.
pub(crate) fn listen(address: Option<SocketAddr>) -> Result<TcpListener> {
    let shown = address.unwrap_or((Ipv4Addr::UNSPECIFIED, DEFAULT_PORT).into());
    // Elsewhere, binding every interface succeeds beside a program that has loopback, and that would get the tokens.
    let is_shadowed = || {
        !cfg!(target_os = "linux")
            && bind((Ipv4Addr::LOCALHOST, DEFAULT_PORT).into())
                .is_err_and(|error| error.kind() == io::ErrorKind::AddrInUse)
    };
    let bound = match address {
        Some(address) => bind(address),
        None if is_shadowed() => Err(io::ErrorKind::AddrInUse.into()),
        None => bind((Ipv6Addr::UNSPECIFIED, DEFAULT_PORT).into())
            .or_else(|error| if error.kind() == io::ErrorKind::AddrInUse { Err(error) } else { bind(shown) }),
    };
    bound.map_err(|error| match error.kind() {
        io::ErrorKind::AddrInUse => Error::PortInUse(shown),
        _ => Error::CannotListen(shown, error),
    })
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
    if address.is_ipv6() {
        socket.set_only_v6(false)?;
    }
    // Lets a restart take the port at once. On Windows it would instead let two programs share it.
    socket.set_reuse_address(cfg!(unix))?;
    socket.set_nonblocking(true)?;
    socket.bind(&address.into())?;
    socket.listen(1024)?;
    TcpListener::from_std(socket.into())
}
