//! Earlier names, which programs may still use.

pub(crate) mod in_black_cox {
    pub use crate::black_cox::BlackCoxDebt as Debt;
}

pub(crate) mod in_merton {
    pub use crate::merton::MertonDebt as Debt;
}
