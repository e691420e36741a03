//! Everything that a node can be asked, as one table. The window's TypeScript types are generated from it.

mod events;
mod graphs;
#[macro_use]
mod machinery;
mod overview;
mod people;

pub use events::{Event, Events};
pub use graphs::{GraphView, MemberView};
pub use machinery::{Call, Failure, typescript};
pub use overview::Overview;
pub use people::{NewUser, UserView};

calls! {
    GetOverview {} -> Overview = overview::get;

    ListUsers {} -> Vec<UserView> = people::list;
    /// Makes the account unless it exists, and a token for it either way.
    AddUser { email: String } -> NewUser = people::add;

    ListGraphs {} -> Vec<GraphView> = graphs::list;
    /// `graph` is an id or a name, here and in every other call.
    GetGraph { graph: String } -> GraphView = graphs::get;
}
