//! `credit estimate`.

mod berndt;
mod longstaff_schwartz;
mod merton;
mod rates;

#[derive(Debug, clap::Subcommand)]
pub enum Study {
    /// Regress changes in credit spreads on changes in rates and on equity returns
    #[command(
        after_help = "With FRED's files as they are:\n  credit estimate longstaff-schwartz AAA.csv BAA.csv GS30.csv SP500.csv"
    )]
    LongstaffSchwartz(longstaff_schwartz::Arguments),
    /// Fit a bond's short spread to its price history, by maximum likelihood
    #[command(after_help = "A $25 note that trades with its accrued interest:\n  \
        credit estimate berndt note.toml quotes.csv DGS2.csv DGS10.csv --per 25 --dirty --ex-days 16 --out fit")]
    Berndt(Box<berndt::Arguments>),
    /// Fit a firm's assets to the history of its equity, and give its distance to default
    #[command(after_help = "From a share's price, with 50 million shares and debts of 900 million:\n  \
        credit estimate merton prices.csv --shares 50 --debt 900 --rate 4% --out fit")]
    Merton(merton::Arguments),
    /// Fit a short rate's volatility and mean reversion to its history
    #[command(
        after_help = "From the Treasury's daily file:\n  credit estimate rates treasury.csv --column \"2 Yr\""
    )]
    Rates(rates::Arguments),
}

impl Study {
    pub fn run(self) -> Result<String, credit_jobs::Error> {
        match self {
            Self::LongstaffSchwartz(arguments) => arguments.run(),
            Self::Berndt(arguments) => arguments.run(),
            Self::Merton(arguments) => arguments.run(),
            Self::Rates(arguments) => arguments.run(),
        }
    }
}
