//! The counter by touch and by keys, with the touches counted.

use std::time::Duration;

use forecourt::api::{ModeChange, PumpAction};
use forecourt::domain::{Mode, Money, SaleKind};
use forecourt::ui::session::Backend;

use super::*;
use crate::counter::CounterRig;
use crate::rig_in_doubt;

impl Window {
    pub(super) fn with_a_sale(mut self) -> Self {
        self.rig().sell(ONE, 2, "10", Terms::default());
        self.draw();
        self
    }

    /// How many touches and keys that took.
    fn touches(&mut self, work: impl FnOnce(&mut Self)) -> usize {
        let before = self.touches;
        work(self);
        self.touches - before
    }

    fn prepaid_at_two(&mut self) -> Option<Money> {
        self.rig().view(TWO).open_prepay().map(|prepay| prepay.paid)
    }

    pub(super) fn with_cashier(mut self) -> Self {
        self.rig().add_person("Day till", Role::Cashier, "1234");
        self.rig().sign_in("Day till", "1234").unwrap();
        self.draw();
        self
    }
}

#[test]
fn authorising_is_one_touch_or_one_key() {
    let ways: [fn(&mut Window); 3] = [
        |window| window.tap("Authorise pump 1"),
        |window| window.press(Key::Enter),
        |window| window.press(Key::F9),
    ];
    for way in ways {
        let mut window = Window::usual().calling();
        assert_eq!(window.touches(way), 1);
        window.wait(2);
        assert!(window.shows("Pump 1: Fuelling"));
    }
}

#[test]
fn a_quick_prepay_is_three_touches_or_three_keys() {
    let by_touch = |window: &mut Window| {
        ["Pump 2: Idle", "Prepay…", "20 EUR"]
            .into_iter()
            .for_each(|label| window.tap(label))
    };
    let by_keys = |window: &mut Window| {
        window.type_text("2");
        window.type_text("+");
        window.press(Key::F2);
    };
    for way in [by_touch, by_keys] {
        let mut window = Window::usual();
        assert_eq!(
            (window.touches(way), window.prepaid_at_two()),
            (3, Some(amount("20")))
        );
    }
}

#[test]
fn exact_cash_is_two_touches_or_two_keys() {
    let by_touch = |window: &mut Window| {
        ["Pay 13.89 on pump 1, sale 1", "Cash"]
            .into_iter()
            .for_each(|label| window.tap(label))
    };
    let by_keys = |window: &mut Window| (0..2).for_each(|_| window.press(Key::Enter));
    for way in [by_touch, by_keys] {
        let mut window = Window::usual().with_a_sale();
        assert_eq!(
            (window.touches(way), window.rig().sales()[0].tender()),
            (2, Some(Tender::Cash))
        );
    }
}

#[test]
fn enter_authorises_no_idle_pump_and_pays_nothing_while_it_is_held_down() {
    let mut window = Window::usual();
    window.press(Key::Enter);
    assert_eq!(window.rig().view(ONE).terms, None);
    let mut window = window.with_a_sale();
    for _ in 0..3 {
        window.harness.key_down(Key::Enter);
        window.draw();
    }
    assert!(window.shows("Payment for pump 1"));
    assert_eq!(window.rig().sales()[0].tender(), None);
}

#[test]
fn change_is_worked_out_and_too_little_is_refused() {
    let mut window = Window::usual().with_a_sale();
    window.type_text("/");
    window.type_text("10");
    window.press(Key::Enter);
    assert!(window.shows("That is 3.89 EUR too little."));
    window.press(Key::Delete);
    window.type_text("20");
    assert!(window.shows("Change 6.11 EUR"));
    window.press(Key::Enter);
    assert!(window.shows("Change: 6.11 EUR.") && !window.shows("Payment for pump 1"));
}

#[test]
fn a_prepay_is_topped_up_moved_used_and_its_change_refunded_from_the_number_pad() {
    let mut window = Window::usual();
    for typed in ["10", "5"] {
        window.type_text("+");
        window.type_text(typed);
        window.press(Key::Enter);
        window.wait(10);
    }
    window.press(Key::M);
    window.type_text("2");
    window.press(Key::Enter);
    window.wait(10);
    assert!(window.shows("Pump 2: Prepaid") && window.shows("Pump 1: Idle"));
    window.rig().lift(TWO, 2, "10");
    window.rig().await_fuel(TWO);
    window.rig().finish_delivery(TWO);
    window.type_text("2");
    assert!(window.shows("Refund 1.11 on pump 2"));
    (0..2).for_each(|_| window.press(Key::Enter));
    assert!(window.shows("Pump 2: Idle"));
}

#[test]
fn a_prepay_only_pump_offers_a_prepay_when_it_calls() {
    let mut window = Window::usual();
    let modes = ModeChange {
        day: Some(Mode::PrepayOnly),
        ..ModeChange::default()
    };
    window.rig().must(Command::SetMode(modes));
    let mut window = window.calling();
    assert!(!window.shows("Authorise pump 1"));
    window.tap("Prepay pump 1");
    assert!(window.shows("Prepay for pump 1"));
}

#[test]
fn a_manager_approves_a_change_of_mode_and_the_cashier_stays_signed_in() {
    let mut window = Window::usual().with_manager().with_cashier();
    window.press(Key::F6);
    window.press(Key::Enter);
    window.press(Key::ArrowRight);
    window.press(Key::Enter);
    for (pin, message) in [("0000", "That is not the PIN"), ("9876", "On lift")] {
        assert!(window.shows("A manager has to approve that"));
        window.type_text(pin);
        window.press(Key::Enter);
        assert!(window.shows(message) && !window.shows(pin));
    }
    let snapshot = window.backend().snapshot();
    assert_eq!(
        (snapshot.points[1].mode, snapshot.signed_in.clone()),
        (Mode::OnLift, Some(("Day till".into(), Role::Cashier)))
    );
    assert!(!window.shows("Set the modes"));
}

#[test]
fn a_new_site_is_asked_for_its_first_manager_and_after_that_for_a_pin() {
    let mut window = Window::usual().calling();
    for label in ["Modes", "Site rules…", "Set the rules"] {
        window.tap(label);
    }
    for typed in ["Office", "9876", "9876"] {
        window.type_text(typed);
        window.press(Key::ArrowDown);
    }
    window.press(Key::Enter);
    window.tap("Set the rules");
    window.press(Key::Escape);
    window.tap("Sign in");
    window.tap("Sign out");
    window.tap("Authorise pump 1");
    assert!(window.shows("Sign in with this PIN"));
    window.tap("Stop all pumps");
    assert!(window.rig().station().snapshot().all_stopped);
}

#[test]
fn a_drive_off_is_found_in_the_journal_paid_later_and_its_receipt_saved() {
    let mut window = Window::usual().with_a_sale();
    window.type_text("/");
    window.tap("Drive-off…");
    window.type_text("AB 123");
    window.press(Key::Enter);
    window.rig().sell(TWO, 1, "5", Terms::default());

    window.tap("Journal");
    window.await_text("Open sale 2");
    for label in ["Search…", "Drive-off", "Find"] {
        window.tap(label);
    }
    window.await_text("The sales that match");
    assert!(!window.shows("Open sale 2"));
    window.press(Key::Enter);
    assert!(window.shows("Drive-off: AB 123") && window.shows("Not paid"));
    window.tap("Take payment…");
    window.type_text("+");
    window.await_text("Card");
    window.press(Key::Enter);
    window.await_text("receipt-1.html");
    let page = std::fs::read_to_string(window.rig().data().join("exports/receipt-1.html")).unwrap();
    assert!(
        page.contains("<span>Card</span><span>13.89 EUR</span>") && !page.contains("REPRINT"),
        "{page}"
    );
    assert!(!window.shows("REPRINT"));
    window.press(Key::Enter);
    assert!(window.shows("REPRINT"));
    window.await_text("receipt-1.html");
}

#[test]
fn an_offline_pump_offers_a_manual_sale() {
    let mut window = Window::usual();
    window.rig().act(ONE, PumpAction::Cable { plugged: false });
    window.wait(10);
    window.tap("Manual sale…");
    for typed in ["14,59", "10"] {
        window.type_text(typed);
        window.press(Key::ArrowDown);
    }
    window.press(Key::Enter);
    let sale = &window.rig().sales()[0];
    assert_eq!(
        (sale.kind, sale.figures.money),
        (SaleKind::Entered, amount("14.59"))
    );
}

#[test]
fn a_calling_pump_chimes_until_it_is_served_and_an_overdue_sale_once() {
    let mut window = Window::usual().calling();
    let chimes_at = |window: &mut Window, seconds: &[u64]| {
        let context = window.harness.ctx.clone();
        for second in seconds {
            window
                .harness
                .state_mut()
                .call_attention(&context, Duration::from_secs(*second));
        }
        std::mem::take(&mut window.harness.state_mut().backend.chimes)
    };
    assert_eq!(
        chimes_at(&mut window, &[0, 5, 19, 20, 21]),
        [Chime::Calling; 2]
    );
    window.tap("Authorise pump 1");
    window.finish_delivery();
    assert_eq!(chimes_at(&mut window, &[60]), []);
    window.wait(300);
    assert_eq!(chimes_at(&mut window, &[400, 500]), [Chime::Unpaid]);
}

#[test]
fn the_help_names_every_key_and_no_two_actions_share_one() {
    use forecourt::ui::action::Action;
    let mut window = Window::usual();
    window.press(Key::F1);
    let actions: Vec<_> = Action::AT_A_POINT
        .into_iter()
        .chain(Action::ANYWHERE)
        .collect();
    for action in &actions {
        assert!(
            window.shows(action.label().trim_end_matches('…')),
            "{action:?}"
        );
        assert_eq!(
            actions
                .iter()
                .filter(|other| other.key() == action.key())
                .count(),
            1,
            "{action:?}"
        );
    }
}

#[test]
fn tab_passes_the_keypad_by() {
    let mut window = Window::usual().with_a_sale();
    window.type_text("/");
    for _ in 0..5 {
        window.press(Key::Tab);
    }
    window.press(Key::Enter);
    assert!(window.shows("Drive-off on pump 1"));
}

#[test]
fn a_manager_sees_the_evidence_and_decides_change_that_is_in_doubt() {
    let mut rig = rig_in_doubt(10);
    rig.add_person("Office", Role::Manager, "9876");
    rig.sign_in("Office", "9876").unwrap();
    let mut window = Window::open(rig, 1024.0, 768.0);
    assert!(window.shows("Pump 1: In doubt"));
    window.tap("Decide the change on pump 1, prepay 1");
    assert!(window.shows("No meter could be read."));
    window.type_text("20");
    window.tap("Reason");
    window.type_text("The camera shows 24 L.");
    window.tap("Decide");
    assert_eq!(window.rig().change_owed(ONE), [amount("20.00")]);
}
