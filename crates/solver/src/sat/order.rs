//! The decision order: a heap of variables by their activity in recent conflicts (VSIDS).

const ABSENT: u32 = u32::MAX;
const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e100;

pub(super) struct Order {
    activity: Vec<f64>,
    heap: Vec<u32>,
    position: Vec<u32>,
    increment: f64,
}

impl Order {
    pub fn new() -> Order {
        Order { activity: Vec::new(), heap: Vec::new(), position: Vec::new(), increment: 1.0 }
    }

    pub fn add_var(&mut self) {
        self.activity.push(0.0);
        self.position.push(ABSENT);
        self.insert(self.position.len() - 1);
    }

    #[inline]
    pub fn insert(&mut self, var: usize) {
        if self.position[var] == ABSENT {
            self.heap.push(var as u32);
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub fn bump(&mut self, var: usize) {
        self.activity[var] += self.increment;
        if self.position[var] != ABSENT {
            self.sift_up(self.position[var] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.activity.iter_mut().for_each(|activity| *activity /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    /// Takes out the most active variable.
    pub fn pop(&mut self) -> Option<usize> {
        let top = *self.heap.first()? as usize;
        self.position[top] = ABSENT;
        self.heap.swap_remove(0);
        if !self.heap.is_empty() {
            self.sift_down();
        }
        Some(top)
    }

    #[inline]
    fn precedes(&self, a: u32, b: u32) -> bool {
        self.activity[a as usize] > self.activity[b as usize]
    }

    #[inline]
    fn place(&mut self, at: usize, var: u32) {
        self.heap[at] = var;
        self.position[var as usize] = at as u32;
    }

    fn sift_up(&mut self, mut at: usize) {
        let var = self.heap[at];
        while at > 0 && self.precedes(var, self.heap[(at - 1) / 2]) {
            self.place(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.place(at, var);
    }

    fn sift_down(&mut self) {
        let (var, mut at) = (self.heap[0], 0);
        while 2 * at + 1 < self.heap.len() {
            let left = 2 * at + 1;
            let child =
                left + usize::from(left + 1 < self.heap.len() && self.precedes(self.heap[left + 1], self.heap[left]));
            if !self.precedes(self.heap[child], var) {
                break;
            }
            self.place(at, self.heap[child]);
            at = child;
        }
        self.place(at, var);
    }
}
