//! Orders for loads, from the decision to the record that they belong to.

use rusqlite::params;

use super::columns::Millis;
use super::{Change, Outcome, Store, Stored, all_rows};
use crate::domain::{Compartment, LoadOrder, LoadOrderId, LoadPlan, PointNumber};

impl Store {
    /// Each with its bay.
    fn load_orders_where(
        &self,
        condition: &str,
        values: impl rusqlite::Params,
    ) -> Stored<Vec<(PointNumber, LoadOrder)>> {
        let sql = format!(
            "SELECT bay, id, truck, loading, operator, after_record, taken_at FROM load_orders {condition}"
        );
        let mut orders: Vec<_> = all_rows(&self.connection, &sql, values, |row| {
            let order = LoadOrder {
                id: row.get(1)?,
                plan: LoadPlan {
                    truck: row.get(2)?,
                    loading: row.get(3)?,
                    compartments: Vec::new(),
                },
                operator: row.get(4)?,
                after_record: row.get(5)?,
                taken_at: row.get::<_, Option<Millis>>(6)?.map(|millis| millis.0),
                halted: Default::default(),
            };
            Ok((row.get(0)?, order))
        })?;
        let sql = "SELECT point, number, recipe, preset, halted FROM load_order_compartments WHERE load_order = ? ORDER BY position";
        for (_, order) in &mut orders {
            let rows: Vec<_> = all_rows(&self.connection, sql, [order.id], |row| row.try_into())?;
            for (point, number, recipe, preset, halted) in rows {
                order.plan.compartments.push(Compartment {
                    point,
                    number,
                    recipe,
                    preset,
                });
                order.halted.extend(bool::then_some(halted, point));
            }
        }
        Ok(orders)
    }

    pub fn open_load_orders(&self) -> Stored<Vec<(PointNumber, LoadOrder)>> {
        self.load_orders_where("WHERE closed_at IS NULL", [])
    }

    pub fn load_order(&self, id: Option<LoadOrderId>) -> Stored<Option<LoadOrder>> {
        Ok(self
            .load_orders_where("WHERE id = ?", [id])?
            .pop()
            .map(|(_, order)| order))
    }

    /// The newest order that the instrument took just after that transaction, if no later one has
    /// its record already.
    pub fn load_order_after(&self, bay: PointNumber, record: u32) -> Stored<Option<LoadOrder>> {
        let condition = "WHERE bay = ?1 AND after_record = ?2 AND taken_at IS NOT NULL
            AND id > coalesce((SELECT load_order FROM loads WHERE bay = ?1 AND load_order IS NOT NULL ORDER BY id DESC LIMIT 1), 0)
            ORDER BY id DESC LIMIT 1";
        Ok(self
            .load_orders_where(condition, params![bay, record])?
            .pop()
            .map(|(_, order)| order))
    }
}

impl Change<'_> {
    pub fn open_load_order(
        &self,
        bay: PointNumber,
        plan: LoadPlan,
        after_record: u32,
    ) -> Stored<LoadOrder> {
        self.run(
            "INSERT INTO load_orders (bay, opened_at, operator, truck, loading, after_record) VALUES (?, ?, ?, ?, ?, ?)",
            params![bay, Millis(self.at), self.operator, plan.truck, plan.loading, after_record],
        )?;
        let id = LoadOrderId(self.connection.last_insert_rowid());
        for (position, compartment) in (1..).zip(&plan.compartments) {
            self.run(
                "INSERT INTO load_order_compartments VALUES (?, ?, ?, ?, ?, ?, 0)",
                params![
                    id,
                    position,
                    compartment.point,
                    compartment.number,
                    compartment.recipe,
                    compartment.preset
                ],
            )?;
        }
        Ok(LoadOrder {
            id,
            plan,
            operator: self.operator.into(),
            after_record,
            taken_at: None,
            halted: Default::default(),
        })
    }

    pub fn update_load_order(&self, order: &LoadOrder) -> Stored {
        for compartment in &order.plan.compartments {
            self.run(
                "UPDATE load_order_compartments SET halted = ? WHERE load_order = ? AND point = ?",
                params![
                    order.halted.contains(&compartment.point),
                    order.id,
                    compartment.point
                ],
            )?;
        }
        self.run(
            "UPDATE load_orders SET after_record = ?, taken_at = ? WHERE id = ?",
            params![order.after_record, order.taken_at.map(Millis), order.id],
        )
    }

    pub fn close_load_order(&self, id: LoadOrderId, outcome: Outcome) -> Stored {
        self.run(
            "UPDATE load_orders SET closed_at = ?, outcome = ? WHERE id = ?",
            params![Millis(self.at), outcome.name(), id],
        )
    }
}
