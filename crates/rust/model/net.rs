//! IP addresses.

#[at(net::Ipv4Addr)]
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[faithful]
pub struct Ipv4Addr {
    bits: u32,
}

#[at(net::Ipv6Addr)]
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[faithful]
pub struct Ipv6Addr {
    bits: u128,
}

#[each(Address in Ipv4Addr, Int in u32)]
#[each(Address in Ipv6Addr, Int in u128)]
impl Address {
    pub const BITS: u32 = IntBits;
    pub const UNSPECIFIED: Address = Address { bits: 0 };

    pub fn from_bits(bits: Int) -> Address {
        Address { bits }
    }

    pub fn to_bits(self) -> Int {
        self.bits
    }

    pub fn from_octets(octets: [u8; IntBytes]) -> Address {
        Address { bits: Int::from_be_bytes(octets) }
    }

    pub fn octets(&self) -> [u8; IntBytes] {
        self.bits.to_be_bytes()
    }

    pub fn is_unspecified(&self) -> bool {
        self.bits == 0
    }

    /// The first `length` bits.
    fn __prefix(&self, length: Int) -> Int {
        unchecked_shr(self.bits, wrapping_sub(IntBits, length))
    }
}

#[each(Address in Ipv4Addr, Int in u32)]
#[each(Address in Ipv6Addr, Int in u128)]
impl From<[u8; IntBytes]> for Address {
    fn from(octets: [u8; IntBytes]) -> Address {
        Address::from_octets(octets)
    }
}

#[each(Address in Ipv4Addr, Int in u32)]
#[each(Address in Ipv6Addr, Int in u128)]
impl From<Int> for Address {
    fn from(bits: Int) -> Address {
        Address { bits }
    }
}

#[each(Address in Ipv4Addr, Int in u32)]
#[each(Address in Ipv6Addr, Int in u128)]
impl From<Address> for Int {
    fn from(address: Address) -> Int {
        address.bits
    }
}

impl Ipv4Addr {
    pub const LOCALHOST: Ipv4Addr = Ipv4Addr { bits: 0x7f00_0001 };
    pub const BROADCAST: Ipv4Addr = Ipv4Addr { bits: u32::MAX };

    pub fn new(a: u8, b: u8, c: u8, d: u8) -> Ipv4Addr {
        Ipv4Addr::from_octets([a, b, c, d])
    }

    pub fn is_loopback(&self) -> bool {
        self.__prefix(8) == 127
    }

    pub fn is_private(&self) -> bool {
        self.__prefix(8) == 10 || self.__prefix(12) == 0xac1 || self.__prefix(16) == 0xc0a8
    }

    pub fn is_link_local(&self) -> bool {
        self.__prefix(16) == 0xa9fe
    }

    pub fn is_multicast(&self) -> bool {
        self.__prefix(4) == 0xe
    }

    pub fn is_broadcast(&self) -> bool {
        self.bits == u32::MAX
    }
}

impl Ipv6Addr {
    pub const LOCALHOST: Ipv6Addr = Ipv6Addr { bits: 1 };

    pub fn new(a: u16, b: u16, c: u16, d: u16, e: u16, f: u16, g: u16, h: u16) -> Ipv6Addr {
        Ipv6Addr::from_segments([a, b, c, d, e, f, g, h])
    }

    pub fn from_segments(segments: [u16; 8]) -> Ipv6Addr {
        Ipv6Addr { bits: segments.iter().fold(0, |bits, segment| unchecked_shl(bits, 16) | *segment as u128) }
    }

    pub fn segments(&self) -> [u16; 8] {
        [16, 32, 48, 64, 80, 96, 112, 128].map(|length| self.__prefix(length) as u16)
    }

    pub fn is_loopback(&self) -> bool {
        self.bits == 1
    }

    pub fn is_multicast(&self) -> bool {
        self.__prefix(8) == 0xff
    }

    pub fn is_unique_local(&self) -> bool {
        self.__prefix(7) == 0x7e
    }

    pub fn is_unicast_link_local(&self) -> bool {
        self.__prefix(10) == 0x3fa
    }
}

impl From<[u16; 8]> for Ipv6Addr {
    fn from(segments: [u16; 8]) -> Ipv6Addr {
        Ipv6Addr::from_segments(segments)
    }
}
