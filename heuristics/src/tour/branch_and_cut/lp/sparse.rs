//! Sparse vectors, laid end to end.

use std::ops::Index;

/// An index and its value.
pub type Entry = (u32, f64);

#[derive(Clone, Default)]
pub struct Vectors {
    ends: Vec<u32>,
    entries: Vec<Entry>,
}

impl Vectors {
    pub fn push(&mut self, vector: impl IntoIterator<Item = Entry>) {
        self.entries.extend(vector);
        self.ends.push(self.entries.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    pub fn renumber(&mut self, new_index: &[u32]) {
        self.entries.iter_mut().for_each(|(index, _)| *index = new_index[*index as usize]);
    }

    /// The columns, if these are rows of this width.
    pub fn transposed(&self, width: usize) -> Self {
        let mut ends = vec![0; width];
        self.entries.iter().for_each(|&(index, _)| ends[index as usize] += 1);
        let mut start = 0;
        for end in &mut ends {
            start += std::mem::replace(end, start);
        }
        let mut entries = vec![(0, 0.0); self.entries.len()];
        for row in 0..self.len() {
            for &(column, value) in &self[row] {
                entries[ends[column as usize] as usize] = (row as u32, value);
                ends[column as usize] += 1;
            }
        }
        Self { ends, entries }
    }
}

impl Index<usize> for Vectors {
    type Output = [Entry];

    #[inline]
    fn index(&self, index: usize) -> &[Entry] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.entries[start as usize..self.ends[index] as usize]
    }
}

#[inline]
pub fn dot(sparse: &[Entry], dense: &[f64]) -> f64 {
    sparse.iter().map(|&(index, value)| value * dense[index as usize]).sum()
}

#[inline]
pub fn add_multiple(dense: &mut [f64], factor: f64, sparse: &[Entry]) {
    sparse.iter().for_each(|&(index, value)| dense[index as usize] += factor * value);
}
