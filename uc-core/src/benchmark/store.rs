use std::path::{Component, Path, PathBuf};

use uc_model::atomic::write_atomically;

use super::Benchmark;
use super::download::download;
use crate::{Error, ReadOptions, Result};
use uc_data::text::quoted;

const UPSTREAM: &str = "https://axavier.org/UnitCommitment.jl/0.3/instances";

/// Where benchmarks are looked for: in some folders, then in a cache, then at an address to download from.
#[derive(Clone, Debug)]
#[must_use]
pub struct Benchmarks {
    folders: Vec<PathBuf>,
    cache: Option<PathBuf>,
    base_url: String,
    is_offline: bool,
}

impl Benchmarks {
    /// The places that these environment variables give:
    ///
    /// | Variable | Meaning | Default |
    /// |---|---|---|
    /// | `UC_INSTANCES` | folders, separated as in `PATH` | none |
    /// | `UC_CACHE` | the cache folder | `uc/instances` in the user's cache |
    /// | `UC_BASE_URL` | the address | UnitCommitment.jl's site |
    /// | `UC_OFFLINE` | anything but `0` or `false` forbids downloads | not set |
    pub fn from_env() -> Self {
        let setting = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        Self {
            folders: setting("UC_INSTANCES").map_or_else(Vec::new, |folders| std::env::split_paths(&folders).collect()),
            cache: setting("UC_CACHE")
                .map(PathBuf::from)
                .or_else(|| Some(dirs::cache_dir()?.join("uc").join("instances"))),
            base_url: setting("UC_BASE_URL").map_or(UPSTREAM.to_owned(), |url| url.to_string_lossy().into_owned()),
            is_offline: setting("UC_OFFLINE").is_some_and(|value| value != "0" && !value.eq_ignore_ascii_case("false")),
        }
    }

    /// The folders to look in first, for `NAME.json.gz` or `NAME.json`.
    pub fn folders(self, folders: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { folders: folders.into_iter().map(Into::into).collect(), ..self }
    }

    /// The folder that downloads are kept in.
    pub fn cache(self, cache: impl Into<PathBuf>) -> Self {
        Self { cache: Some(cache.into()), ..self }
    }

    /// The address that `/NAME.json.gz` is added to.
    pub fn base_url(self, base_url: impl Into<String>) -> Self {
        Self { base_url: base_url.into(), ..self }
    }

    /// Whether downloads are forbidden.
    pub fn offline(self, is_offline: bool) -> Self {
        Self { is_offline, ..self }
    }

    /// The file of this name in the folders or the cache, if it is there. The name need not be in the catalogue.
    pub fn local(&self, name: &str) -> Option<PathBuf> {
        let stays_inside =
            !name.is_empty() && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        let folders = self.folders.iter().chain(&self.cache).filter(|_| stays_inside);
        folders
            .flat_map(|folder| ["json.gz", "json"].map(|ending| folder.join(format!("{name}.{ending}"))))
            .find(|path| path.is_file())
    }

    /// The file that a user means: `source` itself if it exists, is absolute or has an extension, and otherwise the
    /// benchmark of that name, [located](Self::locate).
    pub fn resolve(&self, source: impl AsRef<Path>) -> Result<PathBuf> {
        let source = source.as_ref();
        let looks_like_file = source.exists() || source.is_absolute() || source.extension().is_some();
        let Some(name) = source.to_str().filter(|_| !looks_like_file) else { return Ok(source.to_owned()) };
        self.locate(name).map_err(|error| match Benchmark::named(name) {
            None => Error::Benchmark(format!("{name}: no such file, and {error}")),
            Some(_) => error,
        })
    }

    /// The file of this name, downloaded if it is in the catalogue and not yet here. Only a whole, readable
    /// instance enters the cache.
    pub fn locate(&self, name: &str) -> Result<PathBuf> {
        if let Some(path) = self.local(name) {
            return Ok(path);
        }
        if Benchmark::named(name).is_none() {
            let hint = Benchmark::nearest(name)
                .map_or("`uc instances` lists them".to_owned(), |likely| format!("did you mean {}?", likely.name));
            return Err(Error::Benchmark(format!("there is no benchmark named {}; {hint}", quoted(name))));
        }
        let url = format!("{}/{name}.json.gz", self.base_url.trim_end_matches('/'));
        let unavailable = |cause: String| {
            Error::Benchmark(format!("{cause}; put {name}.json.gz under a folder named in UC_INSTANCES"))
        };
        if self.is_offline {
            return Err(unavailable(format!("{name} is not on this machine, and downloads are off")));
        }
        let cache = self.cache.as_ref().ok_or_else(|| {
            unavailable("there is no cache folder to download to, and UC_CACHE is not set".to_owned())
        })?;
        let bytes = download(&url).map_err(|cause| unavailable(format!("could not download {url}: {cause}")))?;
        if let Err(error) = ReadOptions::default().read_from(&bytes[..], &url) {
            let first_error = error.to_string().lines().next().unwrap_or_default().to_owned();
            return Err(unavailable(format!("the download is not an instance ({first_error})")));
        }
        let path = cache.join(format!("{name}.json.gz"));
        let save = || {
            std::fs::create_dir_all(path.parent().unwrap_or(cache))?;
            write_atomically(&path, |file| file.write_all(&bytes))
        };
        save().map_err(|cause| Error::io(&path, cause))?;
        Ok(path)
    }
}
