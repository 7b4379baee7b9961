//! The kinds of table, and the roles that their columns can have.

#[derive(Clone, Copy, Debug, PartialEq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Role {
    Source,
    Target,
    /// The dash or the arrow between two ends.
    Arrow,
    /// It joins another table to this one.
    Key,
    /// A link's own id.
    Id,
    /// A link's id, a node or a group.
    Member,
    Node,
    Group,
    Scenario,
    /// A scenario's own chance.
    Probability,
    P,
    Q,
    Mtbf,
    Rate,
    Mttr,
    /// Of an event.
    Duration,
    Length,
    Status,
    Count,
    Direction,
    Capacity,
    /// The chance of one capacity, as under p0, p1 and so on.
    Level,
    Cost,
    Weight,
    Load,
    /// Well-known text.
    Geometry,
    Label,
    Longitude,
    Latitude,
    X,
    Y,
}

impl Role {
    /// Those whose unit may stand in a column of its own.
    pub const WITH_UNITS: [Self; 7] =
        [Self::Mtbf, Self::Rate, Self::Mttr, Self::Duration, Self::Length, Self::Capacity, Self::Load];

    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The option that names its column, as a message writes it.
    pub fn option(self) -> String {
        format!("⟦{}-column⟧", self.name())
    }

    /// The role that gives the same fact in another way. Naming one rules the other out.
    pub fn rival(self) -> Option<Self> {
        match self {
            Self::P => Some(Self::Q),
            Self::Q => Some(Self::P),
            Self::Mtbf => Some(Self::Rate),
            Self::Rate => Some(Self::Mtbf),
            Self::Level => Some(Self::Capacity),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Links,
    Candidates,
    LinkData,
    NodeData,
    Nodes,
    /// The nodes of a graph's own file.
    NodeAttributes,
    Groups,
    Supplies,
    Scenarios,
    /// A table that is no part of a network, and has these columns.
    Fixed(&'static [&'static str]),
}

impl Kind {
    /// Its section in a model file.
    pub fn section(self) -> &'static str {
        match self {
            Self::Links | Self::Candidates => "links",
            Self::LinkData => "link_data",
            Self::NodeData => "node_data",
            Self::Nodes => "nodes",
            Self::NodeAttributes => "node attributes",
            Self::Groups => "groups",
            Self::Supplies => "supplies",
            Self::Scenarios => "scenarios",
            Self::Fixed(_) => "table",
        }
    }

    /// What one of its rows is.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Links | Self::Candidates => "link",
            Self::Nodes | Self::NodeAttributes => "node",
            _ => "row",
        }
    }

    pub fn holds_links(self) -> bool {
        matches!(self, Self::Links | Self::Candidates)
    }

    /// The role of the column that says what each row is about. Links have two.
    pub fn subject(self) -> Role {
        match self {
            Self::Links | Self::Candidates => Role::Source,
            Self::LinkData | Self::NodeData | Self::Fixed(_) => Role::Key,
            Self::Nodes | Self::NodeAttributes | Self::Supplies => Role::Node,
            Self::Groups => Role::Group,
            Self::Scenarios => Role::Scenario,
        }
    }

    /// In the order in which they are sought.
    pub fn roles(self) -> &'static [Role] {
        use Role::*;
        match self {
            Self::Links | Self::Candidates => {
                &[P, Q, Status, Count, Direction, Group, Capacity, Level, Cost, Mtbf, Rate, Mttr, Length, Geometry, Id]
            }
            Self::LinkData | Self::NodeData | Self::Fixed(_) => &[],
            Self::Nodes => {
                &[Node, P, Q, Mtbf, Rate, Mttr, Status, Group, Weight, Load, Label, Longitude, Latitude, X, Y, Geometry]
            }
            Self::NodeAttributes => &[P, Q, Mtbf, Rate, Mttr, Weight, Load, Label, Longitude, Latitude, X, Y],
            Self::Groups => &[Group, Source, Target, Node, Id, Member, P, Q, Mtbf, Rate, Mttr, Length, Status],
            Self::Supplies => &[Node, Capacity, Level, P, Q, Mtbf, Rate, Mttr, Length, Status],
            Self::Scenarios => {
                &[Scenario, Probability, P, Q, Group, Source, Target, Node, Id, Member, Rate, Duration, Status]
            }
        }
    }

    /// The roles for which it takes the links' option, where it has that column.
    pub fn inherited(self) -> &'static [Role] {
        use Role::*;
        match self {
            Self::Links | Self::LinkData | Self::NodeData | Self::NodeAttributes | Self::Fixed(_) => &[],
            Self::Candidates => &[P, Q, Mtbf, Rate, Mttr, Length, Capacity, Status, Count, Direction, Group, Id],
            Self::Nodes => &[P, Q, Mtbf, Rate, Mttr, Status, Group, Label],
            Self::Groups => &[Group, P, Q, Mtbf, Rate, Mttr, Source, Target, Status, Id, Member],
            Self::Supplies => &[P, Q, Mtbf, Rate, Mttr, Capacity, Status],
            Self::Scenarios => &[Group, P, Q, Source, Target, Id, Member, Duration],
        }
    }
}
