//! The site as it is being edited, and the numbers and formats that new things get.

use std::sync::Arc;

use crate::api::{Command, Found, Queries, Snapshot};
use crate::domain::{
    Decimals, Grade, GradeId, Level, LoopConfig, PointConfig, PointFormat, PointNumber, Port,
    Price, PriceList, Site,
};
use crate::line::is_same_device;
use crate::text::DialogError;

/// The displays of all three makes show a price in this many digits.
const PRICE_DIGITS: i8 = 4;

pub struct Draft {
    pub site: Site,
    /// No site is running at the first start.
    pub running: Option<Arc<Site>>,
    /// The list has the prices of every grade that there has ever been.
    prices: PriceList,
    pub is_demo: bool,
    pub first_manager: Option<Command>,
    /// A scan runs in the station, and is asked for here.
    pub queries: Arc<dyn Queries>,
}

impl Draft {
    pub fn blank(prices: PriceList, queries: Arc<dyn Queries>) -> Self {
        Self {
            site: Site::blank(),
            running: None,
            prices,
            is_demo: false,
            first_manager: None,
            queries,
        }
    }

    pub fn of(snapshot: &Snapshot, queries: Arc<dyn Queries>) -> Self {
        let mut draft = Self {
            running: Some(snapshot.site.clone()),
            is_demo: snapshot.is_demo,
            ..Self::blank(snapshot.prices.clone(), queries)
        };
        draft.site = draft.unedited().unwrap_or(draft.site);
        draft
    }

    fn unedited(&self) -> Option<Site> {
        let mut site = Site::clone(self.running.as_ref()?);
        site.open_at(|grade, level| self.prices.get(&(grade, level)).copied());
        Some(site)
    }

    pub fn has_changes(&self) -> bool {
        self.unedited().as_ref() != Some(&self.site)
    }

    /// A grade that has sold has its price in the database, where only the price dialog changes it.
    pub fn has_sold(&self, grade: GradeId) -> bool {
        self.prices.contains_key(&(grade, Level::One))
    }

    /// The id of a removed grade is never used again, as the new grade would get its history.
    pub fn new_grade_id(&self) -> GradeId {
        let used = self
            .site
            .grades
            .iter()
            .map(|grade| grade.id)
            .chain(self.prices.keys().map(|(grade, _)| *grade));
        GradeId(used.max().map_or(1, |grade| grade.0 + 1))
    }

    pub fn new_point_number(&self) -> PointNumber {
        let sites = [Some(&self.site), self.running.as_deref()]
            .into_iter()
            .flatten();
        PointNumber(
            sites
                .flat_map(Site::points)
                .map(|(_, point)| point.number.0)
                .max()
                .map_or(1, |highest| highest + 1),
        )
    }

    pub fn new_loop_name(&self) -> String {
        let names = ('A'..='Z')
            .map(String::from)
            .chain((27..).map(|number: u32| number.to_string()));
        names
            .into_iter()
            .find(|name| self.site.loops.iter().all(|config| config.name != *name))
            .unwrap_or_default()
    }

    /// The dearest grade's price fills the display.
    pub fn usual_format(&self) -> PointFormat {
        let dearest = self
            .site
            .grades
            .iter()
            .map(|grade| grade.opening_price)
            .max()
            .unwrap_or(Price::ZERO);
        let whole_digits = dearest
            .digits_rounded_down(Decimals::new(0))
            .checked_ilog10()
            .map_or(1, |log| log as i8 + 1);
        let price_decimals = Decimals::new(PRICE_DIGITS - whole_digits);
        PointFormat {
            price_decimals,
            money_decimals: self.site.facts.notation.money_decimals,
            ..PointFormat::default()
        }
    }

    /// The point's hoses get the site's grades in their order. The proving puts a wrong order
    /// right.
    pub fn point_for(&self, found: &Found) -> PointConfig {
        let grades = self
            .site
            .grades
            .iter()
            .take(found.hoses.unwrap_or(1).into())
            .map(|grade: &Grade| Some(grade.id))
            .collect();
        PointConfig {
            number: self.new_point_number(),
            address: found.address,
            grades,
            format: found.format.clone(),
            simulate: None,
        }
    }

    /// Finds the running loop that has this port open.
    pub fn user_of(&self, port: &Port) -> Option<&LoopConfig> {
        self.running
            .iter()
            .flat_map(|site| &site.loops)
            .find(|config| is_same_port(&config.port, port))
    }

    /// Says what is missing in the editor's words, as those of the site file would puzzle here.
    pub fn check_complete(&self) -> Result<(), DialogError> {
        match self
            .site
            .loops
            .iter()
            .find(|config| config.points.is_empty())
        {
            _ if self.site.grades.is_empty() => Err(DialogError::NoGrades),
            _ if self.site.loops.is_empty() => Err(DialogError::NoLoops),
            Some(config) => Err(DialogError::EmptyLoop {
                name: config.name.clone(),
            }),
            None => Ok(()),
        }
    }
}

pub fn is_same_port(one: &Port, other: &Port) -> bool {
    match (one, other) {
        (Port::Serial(one), Port::Serial(other)) => is_same_device(one, other),
        (Port::Tcp(one), Port::Tcp(other)) => one.eq_ignore_ascii_case(other),
        _ => false,
    }
}
