//! What a long history costs: 1,000,000 sales against 100,000.

use std::process::Stdio;
use std::time::{Duration, Instant};

use forecourt::api::{ExportProgress, Period, SaleFilter};
use forecourt::domain::ShiftNumber;
use forecourt::report::Report;
use forecourt::testing::Rig;

use super::{megabytes, millis, percentile, program};

/// Shifts of 1000 sales, each with its authorisation, payment, meter reading and audit entry. A
/// quarter are prepaid.
fn rig_with(sales: u32) -> Rig {
    let mut rig = Rig::usual();
    rig.crash();
    let database = rusqlite::Connection::open(rig.data().join("forecourt.sqlite")).unwrap();
    let script = format!(
        "BEGIN;
        CREATE TEMP TABLE n AS WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {sales})
            SELECT i, (i - 1) / 1000 + 1 AS s, 1700000000000 + i * 30000 AS t, i % 2 + 1 AS p, i * 7919 % 9000 * 100 + 100 AS m FROM n;
        INSERT INTO shifts (number, opened_at, business_date) SELECT s + 1, t, date(t / 1000, 'unixepoch') FROM n WHERE i % 1000 = 0;
        UPDATE shifts SET closed_at = opened_at, closed_by = 'Counter' WHERE number <= {sales} / 1000;
        INSERT INTO authorizations (id, point, opened_at, operator, level, was_calling, taken, closed_at, outcome)
             SELECT i, p, t, 'Counter', 1, 1, 1, t, 'sold' FROM n;
        INSERT INTO sales (id, at, shift, business_date, point, hose, grade, grade_name, level, price, volume, money, kind,
             operator, authorization, meter_volume, meter_money, flags, pump_error, prepaid, prepaid_tender, tax_name, tax_percent)
             SELECT i, t, s, date(t / 1000, 'unixepoch'), p, 1, 1, 'Unleaded', 1, 10000, m, m, 'post_pay', 'Counter', i,
            i * 100, i * 100, '', NULL, iif(i % 4, NULL, m), iif(i % 4, NULL, 'cash'), 'VAT', 220000 FROM n;
        INSERT INTO payments (id, sale, at, shift, tender, operator) SELECT i, i, t, s, 'cash', 'Counter' FROM n;
        INSERT INTO prepays (id, point, operator, tender, level, paid, dispensed, since, stage, authorization)
             SELECT i, p, 'Counter', 'cash', 1, m, m, t, 'closed', i FROM n WHERE i % 4 = 0;
        INSERT INTO prepay_entries (prepay, at, shift, operator, kind, money)
             SELECT i, t, s, 'Counter', column1, m FROM n, (VALUES ('taken'), ('dispensed')) WHERE i % 4 = 0;
        INSERT INTO ledger (at, shift, of_shift, operator, holder, kind, tender, money, sales, volume, sold, sale)
            SELECT t, s, s, 'Counter', 'Counter', 'payment', 'cash', m, 1, m, m, i FROM n;
         INSERT INTO meter_readings (at, shift, point, hose, grade, grade_name, volume, money, moved, unexplained, was_reset)
             SELECT t, s, p, 1, 1, 'Unleaded', i * 100, i * 100, m, 0, 0 FROM n;
        INSERT INTO audit (at, operator, action, detail) SELECT t, 'Counter', 'authorize', 'point 1: a fill-up' FROM n;
        COMMIT;"
    );
    database.execute_batch(&script).unwrap();
    rig
}

/// The median for each rig, taken by turns so that both meet the same machine.
fn compare(what: &str, rigs: &mut [Rig; 2], work: impl Fn(&mut Rig)) {
    let mut times = [Vec::new(), Vec::new()];
    for index in (0..2).cycle().take(42) {
        let began = Instant::now();
        work(&mut rigs[index]);
        times[index].push(began.elapsed());
    }
    let [small, large] = times.map(|mut times| percentile(&mut times, 50));
    println!(
        "{what}: {:.1} ms, and {:.1} ms at ten times the sales: {:.2}",
        millis(small),
        millis(large),
        large.div_duration_f64(small)
    );
}

pub fn a_million_sales() {
    let mut rigs = [100_000, 1_000_000].map(rig_with);
    compare("start-up", &mut rigs, |rig| {
        rig.start();
        rig.crash();
    });
    compare("shift report", &mut rigs, |rig| {
        drop(
            Report::read(
                &rig.store(),
                Period::Shift(ShiftNumber(50)),
                &ExportProgress::default(),
            )
            .unwrap(),
        )
    });
    compare("journal page", &mut rigs, |rig| {
        assert_eq!(
            rig.store()
                .search_sales(&SaleFilter::default(), 10)
                .unwrap()
                .len(),
            10
        )
    });
    let nobody = SaleFilter {
        operator: Some("Nobody".into()),
        ..SaleFilter::default()
    };
    compare("journal search that finds nothing", &mut rigs, |rig| {
        assert_eq!(rig.store().search_sales(&nobody, 10).unwrap(), [])
    });
    for rig in &rigs {
        let mut command = program();
        command
            .args(["export", "sales", "--format", "csv", "--data"])
            .arg(rig.data())
            .stdout(Stdio::null());
        let began = Instant::now();
        let mut export = command.spawn().unwrap();
        let mut peak = 0.0;
        while export.try_wait().unwrap().is_none() {
            peak = megabytes(export.id(), "VmHWM").unwrap_or(peak);
            std::thread::sleep(Duration::from_millis(10));
        }
        assert!(export.wait().unwrap().success());
        println!(
            "CSV of {} sales: {:.2} s, {peak:.0} MB",
            rig.store().latest_sales(1).unwrap()[0].id,
            began.elapsed().as_secs_f64()
        );
    }
}
