//! A plan as a model file holds it, under a table's key `plan`.

use strum::VariantArray;
use toml::{Table, Value};

use super::{ColumnPlan, Layout, Plan, Role, RowMark, RowPlan};
use crate::error::Result;
use crate::input::settings::{Section, Setting};
use crate::words::name_of;

const ROW_KEYS: [&str; 8] =
    ["layout", "header_row", "units_row", "first_row", "row_names", "skip_rows", "data_rows", "nodes"];

fn unit_key(role: Role) -> String {
    format!("{}_unit", role.name())
}

fn section<'a>(setting: Setting<'a>, more: &[&str]) -> Result<Section<'a>> {
    let units = Role::WITH_UNITS.map(unit_key);
    let mut known = Vec::from_iter(Role::VARIANTS.iter().map(|role| role.name()));
    known.extend(units.iter().map(String::as_str).chain(["in_service", "unused"]).chain(more.iter().copied()));
    setting.section(&known, (&[], ""))
}

fn list(section: &Section, key: &str) -> Result<Vec<String>> {
    section.get(key).map_or(Ok(Vec::new()), Setting::names)
}

/// One value stands by itself.
fn put(table: &mut Table, key: &str, mut values: Vec<Value>) {
    let value = if values.len() > 1 { Some(values.into()) } else { values.pop() };
    table.extend(value.map(|value| (key.to_owned(), value)));
}

impl ColumnPlan {
    fn read(section: &Section) -> Result<Self> {
        let mut plan = Self { unused: list(section, "unused")?, ..Self::default() };
        for &role in Role::VARIANTS {
            plan.roles.extend(list(section, role.name())?.into_iter().map(|name| (role, name)));
            plan.units.extend(list(section, &unit_key(role))?.into_iter().map(|name| (role, name)));
        }
        for (column, values) in section.get("in_service").map_or(Ok(Vec::new()), Setting::entries)? {
            let values = values.entries()?.into_iter().map(|(value, flag)| Ok((value.to_owned(), flag.flag()?)));
            plan.statuses.push((column.to_owned(), values.collect::<Result<_>>()?));
        }
        Ok(plan)
    }

    pub fn written(&self) -> Table {
        let mut table = Table::new();
        for &role in Role::VARIANTS {
            put(&mut table, role.name(), self.of(role).map(Value::from).collect());
        }
        table.extend(self.units.iter().map(|(role, name)| (unit_key(*role), name.clone().into())));
        put(&mut table, "unused", self.unused.iter().cloned().map(Value::from).collect());
        let of_column = |(column, values): &(String, Vec<(String, bool)>)| {
            let values = values.iter().map(|(value, flag)| (value.clone(), Value::from(*flag)));
            (column.clone(), Value::from(Table::from_iter(values)))
        };
        if !self.statuses.is_empty() {
            table.insert("in_service".to_owned(), Table::from_iter(self.statuses.iter().map(of_column)).into());
        }
        table
    }
}

impl RowPlan {
    fn read(section: &Section) -> Result<Self> {
        let line = |key: &str| section.get(key).map(|it| it.whole().map(|line| line as usize)).transpose();
        let mark = |it: Setting| match it.whole() {
            Ok(line) => Ok(RowMark::Line(line as usize)),
            Err(_) => it.text().map(|text| RowMark::FirstCell(text.to_owned())),
        };
        let marks =
            |key: &str| section.get(key).map_or(Ok(Vec::new()), |it| it.items()?.into_iter().map(mark).collect());
        Ok(Self {
            layout: section.get("layout").map(Setting::choice).transpose()?.unwrap_or_default(),
            header_row: line("header_row")?,
            units_row: line("units_row")?,
            first_row: line("first_row")?,
            has_row_names: section.get("row_names").map_or(Ok(false), Setting::flag)?,
            skip_rows: marks("skip_rows")?,
            data_rows: marks("data_rows")?,
        })
    }

    pub fn written(&self) -> Table {
        let mut table = Table::new();
        let line = |line: usize| Value::from(line as i64);
        let mark = |mark: &RowMark| match mark {
            RowMark::FirstCell(text) => text.clone().into(),
            RowMark::Line(number) => line(*number),
        };
        let values = [
            ("layout", (self.layout != Layout::List).then(|| name_of(self.layout).into())),
            ("header_row", self.header_row.map(line)),
            ("units_row", self.units_row.map(line)),
            ("first_row", self.first_row.map(line)),
            ("row_names", self.has_row_names.then_some(true.into())),
        ];
        table.extend(values.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))));
        put(&mut table, "skip_rows", self.skip_rows.iter().map(mark).collect());
        put(&mut table, "data_rows", self.data_rows.iter().map(mark).collect());
        table
    }
}

impl Plan {
    pub fn read(setting: Setting) -> Result<Self> {
        let top = section(setting, &ROW_KEYS)?;
        let of_nodes = top.get("nodes").map(|nodes| ColumnPlan::read(&section(nodes, &[])?));
        Ok(Self {
            rows: RowPlan::read(&top)?,
            columns: ColumnPlan::read(&top)?,
            node_columns: of_nodes.transpose()?.unwrap_or_default(),
        })
    }
}
