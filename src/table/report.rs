//! The figures of a run, such as its rounds or the modularity that it reached.

#[derive(Clone, Debug, Default)]
pub struct Report(Vec<(String, f64)>);

impl Report {
    /// A later value replaces an earlier one.
    pub fn set(&mut self, name: &str, value: f64) {
        match self.0.iter_mut().find(|(known, _)| known == name) {
            Some((_, old)) => *old = value,
            None => self.0.push((name.to_owned(), value)),
        }
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.figures().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    pub fn figures(&self) -> impl Iterator<Item = (&str, f64)> {
        self.0.iter().map(|(name, value)| (name.as_str(), *value))
    }
}
