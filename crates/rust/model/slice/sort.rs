//! Sorting. std sorts a short slice by insertion, which is modelled; what it does with a longer one is opaque.

const SHORT: usize = 20;

fn insertion_sort<T, F: FnMut(&T, &T) -> bool>(items: &mut [T], mut is_less: F) {
    for unsorted in 1..items.len() {
        let mut at = unsorted;
        while at > 0 && is_less(seq_get(items, at), seq_get(items, wrapping_sub(at, 1))) {
            items.swap(at, wrapping_sub(at, 1));
            at = wrapping_sub(at, 1);
        }
    }
}

fn sort_long<T, F>(items: &mut [T], method: &str, order: F) {
    opaque()
}

/// All sorts of plain values give the same result.
fn sort_ordered<T: Ord>(items: &mut [T], method: &str) {
    if is_plain::<T>() || items.len() <= SHORT {
        insertion_sort(items, |later, earlier| *later < *earlier)
    } else {
        sort_long(items, method, T::lt)
    }
}

fn sort_compared<T, F: FnMut(&T, &T) -> Ordering>(items: &mut [T], method: &str, mut compare: F) {
    if items.len() <= SHORT {
        insertion_sort(items, |later, earlier| compare(later, earlier).is_lt())
    } else {
        sort_long(items, method, compare)
    }
}

fn sort_keyed<T, K: Ord, F: FnMut(&T) -> K>(items: &mut [T], method: &str, mut key: F) {
    if items.len() <= SHORT {
        insertion_sort(items, |later, earlier| key(later) < key(earlier))
    } else {
        sort_long(items, method, key)
    }
}

impl<T> [T] {
    pub fn sort(&mut self)
    where
        T: Ord,
    {
        sort_ordered(self, "sort")
    }

    pub fn sort_by<F: FnMut(&T, &T) -> Ordering>(&mut self, compare: F) {
        sort_compared(self, "sort_by", compare)
    }

    pub fn sort_by_key<K: Ord, F: FnMut(&T) -> K>(&mut self, key: F) {
        sort_keyed(self, "sort_by_key", key)
    }

    pub fn sort_unstable(&mut self)
    where
        T: Ord,
    {
        sort_ordered(self, "sort_unstable")
    }

    pub fn sort_unstable_by<F: FnMut(&T, &T) -> Ordering>(&mut self, compare: F) {
        sort_compared(self, "sort_unstable_by", compare)
    }

    pub fn sort_unstable_by_key<K: Ord, F: FnMut(&T) -> K>(&mut self, key: F) {
        sort_keyed(self, "sort_unstable_by_key", key)
    }
}
