//! The site as it is being edited, and the numbers and formats that new things get.

use std::sync::Arc;

use crate::api::Found;
use crate::domain::{
    Decimals, Grade, GradeId, Level, LoopConfig, PointConfig, PointFormat, PointNumber, Port,
    Price, PriceList, Site,
};
use crate::line::is_same_device;
use crate::station::{Command, Snapshot};

/// In the displays of all three makes.
const PRICE_DIGITS: i8 = 4;

pub struct Draft {
    pub site: Site,
    /// Absent at the first start.
    pub running: Option<Arc<Site>>,
    /// Of every grade that there has ever been.
    prices: PriceList,
    pub is_demo: bool,
    pub first_manager: Option<Command>,
}

impl Draft {
    pub fn blank(prices: PriceList) -> Self {
        Self {
            site: Site::blank(),
            running: None,
            prices,
            is_demo: false,
            first_manager: None,
        }
    }

    pub fn of(snapshot: &Snapshot) -> Self {
        let mut draft = Self {
            running: Some(snapshot.site.clone()),
            is_demo: snapshot.is_demo,
            ..Self::blank(snapshot.prices.clone())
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

    /// Its price is then in the database, and is changed under Prices.
    pub fn has_sold(&self, grade: GradeId) -> bool {
        self.prices.contains_key(&(grade, Level::One))
    }

    /// Never one that a removed grade had, whose history would become this one's.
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

    /// Its hoses get the site's grades in their order, which the proving then puts right.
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

    /// The running loop that has this port open.
    pub fn user_of(&self, port: &Port) -> Option<&LoopConfig> {
        self.running
            .iter()
            .flat_map(|site| &site.loops)
            .find(|config| is_same_port(&config.port, port))
    }

    /// In the editor's words, where the site file's would puzzle.
    pub fn check_complete(&self) -> Result<(), String> {
        match self
            .site
            .loops
            .iter()
            .find(|config| config.points.is_empty())
        {
            _ if self.site.grades.is_empty() => Err("Add at least one grade.".into()),
            _ if self.site.loops.is_empty() => Err("Add a loop and its pumps.".into()),
            Some(config) => Err(format!(
                "Loop {} has no pump. Add one, or remove the loop.",
                config.name
            )),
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
