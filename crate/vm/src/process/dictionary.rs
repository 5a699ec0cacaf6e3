//! The process dictionary. Its keys and values are on the process's heap; a term's hash does not change when it moves.

use crate::term::Term;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

#[derive(Default)]
pub struct Dictionary(HashTable<[Term; 2]>);

impl Dictionary {
    pub fn get(&self, key: Term) -> Option<Term> {
        self.0.find(key.hash_code(), |entry| entry[0].exact_eq(key)).map(|entry| entry[1])
    }

    pub fn put(&mut self, key: Term, value: Term) -> Option<Term> {
        match self.0.entry(key.hash_code(), |entry| entry[0].exact_eq(key), |entry| entry[0].hash_code()) {
            Entry::Occupied(mut entry) => Some(std::mem::replace(&mut entry.get_mut()[1], value)),
            Entry::Vacant(entry) => {
                entry.insert([key, value]);
                None
            }
        }
    }

    pub fn remove(&mut self, key: Term) -> Option<Term> {
        self.0.find_entry(key.hash_code(), |entry| entry[0].exact_eq(key)).ok().map(|entry| entry.remove().0[1])
    }

    pub fn bytes(&self) -> usize {
        self.0.allocation_size()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Term, Term)> {
        self.0.iter().map(|&[key, value]| (key, value))
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.0.iter_mut().flatten()
    }
}
