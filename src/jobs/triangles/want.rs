//! Which result a job wants from the triangles.

use anyhow::Result;

use crate::steps::total::Total;
use crate::stream::Task;

#[derive(Clone, Copy, PartialEq)]
pub enum Want {
    Total,
    PerNode,
    Coefficients { directed: bool, average: bool },
    List,
    CommonFriends,
}

impl Want {
    pub fn is_directed(self) -> bool {
        matches!(self, Self::Coefficients { directed: true, .. })
    }

    pub fn is_per_node(self) -> bool {
        matches!(self, Self::PerNode | Self::Coefficients { .. })
    }

    pub fn is_listing(self) -> bool {
        matches!(self, Self::List | Self::CommonFriends)
    }

    pub fn is_one_row(self) -> bool {
        matches!(self, Self::Total | Self::Coefficients { average: true, .. })
    }

    pub fn print_total(self, total: &Total, task: &mut Task) -> Result<()> {
        if self == Self::Total {
            task.out.row(("triangles", total.amount))
        } else {
            task.out.row(("average", total.average()))
        }
    }
}
