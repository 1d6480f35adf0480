//! The signatures of `std::io`: its errors, and the traits of readers and writers.

#[at(io::Result)]
pub type IoResult<T> = Result<T, IoError>;

#[at(io::Error)]
#[sealed]
#[guard]
pub struct IoError;

#[at(io::ErrorKind)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    NotFound,
    PermissionDenied,
    ConnectionRefused,
    ConnectionReset,
    HostUnreachable,
    NetworkUnreachable,
    ConnectionAborted,
    NotConnected,
    AddrInUse,
    AddrNotAvailable,
    NetworkDown,
    BrokenPipe,
    AlreadyExists,
    WouldBlock,
    NotADirectory,
    IsADirectory,
    DirectoryNotEmpty,
    ReadOnlyFilesystem,
    FilesystemLoop,
    StaleNetworkFileHandle,
    InvalidInput,
    InvalidData,
    TimedOut,
    WriteZero,
    StorageFull,
    NotSeekable,
    QuotaExceeded,
    FileTooLarge,
    ResourceBusy,
    ExecutableFileBusy,
    Deadlock,
    CrossesDevices,
    TooManyLinks,
    InvalidFilename,
    ArgumentListTooLong,
    Interrupted,
    Unsupported,
    UnexpectedEof,
    OutOfMemory,
    InProgress,
    Other,
    Uncategorized,
}

impl IoError {
    pub fn new<E>(kind: ErrorKind, error: E) -> IoError {
        opaque()
    }

    pub fn other<E>(error: E) -> IoError {
        IoError::new(ErrorKind::Other, error)
    }

    #[pure]
    pub fn kind(&self) -> ErrorKind {
        opaque()
    }
}

impl From<ErrorKind> for IoError {
    #[pure]
    fn from(kind: ErrorKind) -> IoError {
        opaque()
    }
}

#[at(io::Read, io::prelude::Read)]
#[unmodelled(bytes chain read_vectored take)]
pub trait IoRead {
    fn read(&mut self, buffer: &mut [u8]) -> IoResult<usize>;

    fn read_exact(&mut self, buffer: &mut [u8]) -> IoResult<()> {
        opaque()
    }

    fn read_to_end(&mut self, buffer: &mut Vec<u8>) -> IoResult<usize> {
        opaque()
    }

    fn read_to_string(&mut self, buffer: &mut String) -> IoResult<usize> {
        opaque()
    }

    fn by_ref(&mut self) -> &mut Self {
        self
    }
}

#[at(io::Write, io::prelude::Write)]
#[unmodelled(write_vectored)]
pub trait IoWrite {
    fn write(&mut self, bytes: &[u8]) -> IoResult<usize>;

    fn flush(&mut self) -> IoResult<()>;

    fn write_all(&mut self, bytes: &[u8]) -> IoResult<()> {
        opaque()
    }

    fn write_fmt(&mut self, arguments: Arguments<'_>) -> IoResult<()> {
        opaque()
    }

    fn by_ref(&mut self) -> &mut Self {
        self
    }
}

impl<R: IoRead + ?Sized> IoRead for &mut R {
    fn read(&mut self, buffer: &mut [u8]) -> IoResult<usize> {
        R::read(self, buffer)
    }

    fn read_exact(&mut self, buffer: &mut [u8]) -> IoResult<()> {
        R::read_exact(self, buffer)
    }

    fn read_to_end(&mut self, buffer: &mut Vec<u8>) -> IoResult<usize> {
        R::read_to_end(self, buffer)
    }

    fn read_to_string(&mut self, buffer: &mut String) -> IoResult<usize> {
        R::read_to_string(self, buffer)
    }
}

impl<W: IoWrite + ?Sized> IoWrite for &mut W {
    fn write(&mut self, bytes: &[u8]) -> IoResult<usize> {
        W::write(self, bytes)
    }

    fn flush(&mut self) -> IoResult<()> {
        W::flush(self)
    }

    fn write_all(&mut self, bytes: &[u8]) -> IoResult<()> {
        W::write_all(self, bytes)
    }

    fn write_fmt(&mut self, arguments: Arguments<'_>) -> IoResult<()> {
        W::write_fmt(self, arguments)
    }
}

impl IoWrite for Vec<u8> {
    fn write(&mut self, bytes: &[u8]) -> IoResult<usize> {
        self.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> IoResult<()> {
        Ok(())
    }

    fn write_all(&mut self, bytes: &[u8]) -> IoResult<()> {
        self.extend_from_slice(bytes);
        Ok(())
    }

    fn write_fmt(&mut self, arguments: Arguments<'_>) -> IoResult<()> {
        IoWrite::write_all(self, format_arguments(arguments).as_bytes())
    }
}

impl<'a> IoRead for &'a [u8] {
    fn read(&mut self, buffer: &mut [u8]) -> IoResult<usize> {
        let (head, rest) = self.split_at(self.len().min(buffer.len()));
        buffer[..head.len()].copy_from_slice(head);
        *self = rest;
        Ok(head.len())
    }
}

impl Error for IoError {}
