#include "framework/data/formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "framework/common/error.hpp"
#include "framework/data/characters.hpp"

namespace placer::host::readers {
namespace {

using namespace std::string_view_literals;

struct KnownFormat {
  ForeignFormat format;
  std::vector<std::string_view> signatures;
  std::vector<std::string_view> extensions;
  std::size_t offset = 0;  // of the signatures
};

// Formats of data come before those of compression, since R compresses its files as it likes.
const std::vector<KnownFormat>& known_formats() {
  static const std::vector<KnownFormat> formats = {
      {{"a Parquet file", "in Python, pandas.read_parquet(FILE).to_csv('data.csv')"},
       {"PAR1\x15", "PAR1\0"sv, "PARE\x15"},
       {".parquet", ".pq"}},
      {{"a Feather (Arrow) file", "in Python, pandas.read_feather(FILE).to_csv('data.csv')"},
       {"ARROW1\0"sv, "FEA1\0"sv},
       {".feather", ".arrow", ".arrows"}},
      {{"an ORC file", "in Python, pandas.read_orc(FILE).to_csv('data.csv')"}, {}, {".orc"}},
      {{"an Avro file", "in Python, polars.read_avro(FILE).write_csv('data.csv')"}, {"Obj\1"}},
      {{"an R workspace (.rda, .RData)", "in R, write.csv(get(load(FILE)[1]), 'data.csv')"},
       {"RDX2\n", "RDX3\n", "RDA2\nA\n", "RDA3\nA\n", "RDB2\n", "RDB3\n"},
       {".rda", ".rdata"}},
      {{"a saved R object (.rds)", "in R, write.csv(readRDS(FILE), 'data.csv')"},
       {"X\n\0\0\0"sv, "B\n\2\0"sv, "B\n\3\0"sv},
       {".rds"}},
      {{"a Python pickle",
        "in Python, if you trust it, pandas.read_pickle(FILE).to_csv('data.csv')"},
       {"\x80\2", "\x80\3", "\x80\4", "\x80\5", "ccopy_reg\n", "cnumpy.", "cpandas.", "(lp0\n",
        "(dp0\n"},
       {".pkl", ".pickle", ".joblib"}},
      {{"an Excel 97-2003 workbook (.xls), or a workbook with a password",
        "open it in a spreadsheet program and save it as .xlsx or CSV, with no password"},
       {"\xd0\xcf\x11\xe0"},
       {".xls"}},
      {{"a Stata file", "in Python, pandas.read_stata(FILE).to_csv('data.csv')"},
       {"<stata_dta>"},
       {".dta"}},
      {{"a SAS file", "in Python, pandas.read_sas(FILE).to_csv('data.csv')"},
       {"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60"sv, "HEADER RECORD*******"},
       {".sas7bdat", ".xpt"}},
      {{"an SPSS file", "in R, write.csv(haven::read_sav(FILE), 'data.csv')"},
       {"$FL2", "$FL3"},
       {".sav", ".zsav"}},
      {{"a MATLAB 5 MAT-file (-v6 or -v7), or an older one",
        "in MATLAB, load it and save it with save(FILE, '-v7.3'), or in Python use "
        "scipy.io.loadmat and numpy.save"},
       {"MATLAB 5.0 MAT-file"},
       {".mat"}},
      {{"a netCDF-3 (classic) file",
        "make it netCDF-4 with `nccopy -k nc4 FILE new.nc`, or in Python with "
        "xarray.open_dataset(FILE).to_netcdf('new.nc', engine='h5netcdf')"},
       {"CDF\1", "CDF\2", "CDF\5"}},
      {{"an HDF4 file", "make it HDF5 with `h4toh5 FILE new.h5`"}, {"\x0e\x03\x13\x01"}},
      {{"a GRIB file", "make it netCDF-4 with `cdo -f nc4 copy FILE new.nc`"},
       {"GRIB\0"sv, "GRIB\xff"},
       {".grib", ".grb", ".grib2", ".grb2"}},
      {{"a FITS file", "in Python, astropy.table.Table.read(FILE).write('data.csv')"},
       {"SIMPLE  =    "}},
      {{"an SQLite database", "run `sqlite3 -header -csv FILE 'select * from TABLE' > data.csv`"},
       {"SQLite format 3\0"sv}},
      {{"a PDF document", "copy its table into a spreadsheet and save that as CSV"}, {"%PDF-"}},
      {{"a picture", "look for the numbers behind it, as CSV"}, {"\x89PNG", "\xff\xd8\xff"}},
      {{"a tar archive", "unpack it with `tar xf FILE`"}, {"ustar\0"sv, "ustar  \0"sv}, {}, 257},
      {{"a 7-Zip archive", "unpack it with `7z x FILE`"}, {"7z\xbc\xaf\x27\x1c"}},
      {{"a RAR archive", "unpack it with `unrar x FILE`"}, {"Rar!\x1a\x07"}},
      {{"compressed with xz", "unpack it with `xz -dk FILE`"}, {"\xfd\x37zXZ\0"sv}},
      {{"compressed with bzip2", "unpack it with `bzip2 -dk FILE`"}, {"1AY&SY"}, {}, 4},
      {{"compressed with zstd", "unpack it with `zstd -d FILE`"}, {"\x28\xb5\x2f\xfd"}},
      {{"compressed with LZ4", "unpack it with `lz4 -d FILE`"}, {"\x04\x22\x4d\x18"}},
      {{"compressed with compress (.Z)", "unpack it with `gzip -d FILE`"}, {"\x1f\x9d"}}};
  return formats;
}

// A table of text may have any name, and in UTF-16 it has zero bytes, but no other control codes.
bool is_binary(std::string_view start) {
  if (start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff")) return false;
  start = start.substr(0, 512);
  return std::any_of(start.begin(), start.end(), [](char c) { return c > 0 && c < '\b'; });
}

}  // namespace

std::optional<ForeignFormat> foreign_format(std::string_view start, std::string_view file_name) {
  if (is_gzip(start) || is_zip(start) || is_npy(start) || is_hdf5(start)) return std::nullopt;
  const std::string_view extension =
      file_name.substr(std::min(file_name.rfind('.'), file_name.size()));
  std::optional<ForeignFormat> by_name;
  for (const KnownFormat& known : known_formats()) {
    const std::string_view place = start.substr(std::min(known.offset, start.size()));
    for (const std::string_view signature : known.signatures) {
      if (!place.starts_with(signature)) continue;
      return by_name && known.format.name.starts_with("compressed") ? *by_name : known.format;
    }
    for (const std::string_view usual : known.extensions) {
      if (equal_in_any_case(extension, usual)) by_name = known.format;
    }
  }
  return is_binary(start) ? by_name : std::nullopt;
}

void refuse_format(std::string_view file, const ForeignFormat& format) {
  throw InputError(fmt::format("{}: this is {}, which Placer does not read. To convert it: {}",
                               file, format.name, format.way_out));
}

std::string_view binary_format_name(std::string_view start) {
  if (is_gzip(start)) return "compressed with gzip";
  if (is_zip(start)) return "a zip archive, such as .zip, .xlsx or .npz";
  if (is_npy(start)) return "a .npy array";
  if (is_hdf5(start)) return "an HDF5 file";
  return foreign_format(start, "").value_or(ForeignFormat{}).name;
}

bool is_gzip(std::string_view start) { return start.starts_with("\x1f\x8b"); }

bool is_zip(std::string_view start) {
  return start.starts_with("PK\3\4") || start.starts_with("PK\5\6");
}

bool is_npy(std::string_view start) { return start.starts_with("\x93NUMPY"); }

// A user block has 512, 1024, ... bytes, as in MATLAB's files.
bool is_hdf5(std::string_view start) {
  for (std::size_t at = 0; at < std::min(start.size(), signature_bytes);
       at = std::max<std::size_t>(512, 2 * at)) {
    if (start.substr(at).starts_with("\x89HDF\r\n\x1a\n")) return true;
  }
  return false;
}

}  // namespace placer::host::readers
