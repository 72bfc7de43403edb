//! The covenant, and the rules for sharing the assets.

use serde::{Deserialize, Serialize};

/// What the option counts for in the barrier.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// Today's default-free value of the same option with the stock at the strike, held constant.
    /// This is what the paper's exhibits use.
    #[default]
    AtTheMoney,
    /// Its default-free value at today's stock price, held constant.
    Today,
    /// A constant amount of money.
    Fixed(f64),
    /// Its default-free value at each check.
    Market,
}

/// How the barrier is checked between the option's expiry and the bond's maturity.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LaterChecks {
    /// At every moment, which reproduces the exhibits.
    #[default]
    Continuous,
    /// As often as before, which is what the text says.
    Discrete,
}

/// The barrier `bond_cover × the riskless bond + option_cover × the option`, and how it is checked.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Covenant {
    pub(super) bond_cover: f64,
    pub(super) option_cover: f64,
    pub(super) basis: Basis,
    pub(super) checks_per_year: usize,
    pub(super) later_checks: LaterChecks,
    pub(super) waiver: bool,
}

impl Covenant {
    /// Covers this share of the bond, α₁, and the whole option. It is checked 250 times a year.
    pub fn covering(bond_cover: f64) -> Self {
        Self {
            bond_cover,
            option_cover: 1.0,
            basis: Basis::default(),
            checks_per_year: 250,
            later_checks: LaterChecks::default(),
            waiver: false,
        }
    }

    /// The multiple α₂ of the option.
    pub fn option_cover(self, option_cover: f64) -> Self {
        Self { option_cover, ..self }
    }

    /// What the option counts for.
    pub fn basis(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    /// How often it is checked while the option lives. This is part of the contract, and moves the values.
    pub fn checks_per_year(self, checks_per_year: usize) -> Self {
        Self { checks_per_year, ..self }
    }

    /// How it is checked after that.
    pub fn later_checks(self, later_checks: LaterChecks) -> Self {
        Self { later_checks, ..self }
    }

    /// The paper's proviso: a breach is waived unless the barrier at the option's market value is breached too.
    pub fn waiver(self, waiver: bool) -> Self {
        Self { waiver, ..self }
    }
}

/// What the assets are shared in proportion to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Split {
    /// The two parts of the barrier. If both are 0, as under the other rule.
    #[default]
    Barrier,
    /// The default-free values of the two claims.
    Market,
}

/// What is shared when a check finds a breach.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Estate {
    /// The assets, which by then are below the barrier. The exhibits favour this.
    #[default]
    Assets,
    /// The barrier itself, as Table I has it.
    Barrier,
}

/// What an option that expires counts for when the barrier splits the assets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ExpiryClaim {
    /// Its payoff, as in the text and the exhibits.
    #[default]
    Payoff,
    /// What it counted for until then, as Table I has it.
    Basis,
}

/// Who gets what in a default. The default is the barrier's split, with nothing lost.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Distribution")]
#[must_use]
pub struct RecoverySharing {
    pub(super) split: Split,
    pub(super) bond_share: f64,
    pub(super) option_share: f64,
    pub(super) estate: Estate,
    pub(super) expiry_claim: ExpiryClaim,
    pub(super) leaks_at_maturity: bool,
}

impl Default for RecoverySharing {
    fn default() -> Self {
        Self::by(Split::default())
    }
}

impl RecoverySharing {
    /// Shares the assets by this rule.
    pub fn by(split: Split) -> Self {
        Self {
            split,
            bond_share: 1.0,
            option_share: 1.0,
            estate: Estate::default(),
            expiry_claim: ExpiryClaim::default(),
            leaks_at_maturity: true,
        }
    }

    /// The share γ₁ of their part that the bondholders get. The rest leaks to the shareholders.
    pub fn bond_share(self, bond_share: f64) -> Self {
        Self { bond_share, ..self }
    }

    /// The same share γ₂ for the option's holder. An option that is paid in full loses nothing.
    pub fn option_share(self, option_share: f64) -> Self {
        Self { option_share, ..self }
    }

    /// What is shared at a breach.
    pub fn estate(self, estate: Estate) -> Self {
        Self { estate, ..self }
    }

    /// What an option that expires counts for.
    pub fn expiry_claim(self, expiry_claim: ExpiryClaim) -> Self {
        Self { expiry_claim, ..self }
    }

    /// Whether those shares also apply to a default at the last maturity, as in Table I. The default is `true`.
    pub fn leaks_at_maturity(self, leaks_at_maturity: bool) -> Self {
        Self { leaks_at_maturity, ..self }
    }

    /// The shares that creditors get in a default, which may be at the last maturity.
    pub(super) fn shares(&self, at_last_maturity: bool) -> ByClaim {
        if at_last_maturity && !self.leaks_at_maturity {
            return ByClaim { bond: 1.0, option: 1.0 };
        }
        ByClaim { bond: self.bond_share, option: self.option_share }
    }
}

/// A number for each of the two creditors.
#[derive(Debug, Clone, Copy)]
pub(super) struct ByClaim {
    pub bond: f64,
    pub option: f64,
}
