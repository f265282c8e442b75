//! Other tools' data and people's tables are read as they are meant, or refused with the cause.
