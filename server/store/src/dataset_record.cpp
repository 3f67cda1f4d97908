#include "dataset_record.hpp"

#include <bit>
#include <concepts>
#include <map>

#include "terrace/core/error.hpp"

namespace terrace::inline store {
namespace {

// Each layer has a tag for its parts.
constexpr int kFirstPartsTag = 100;

// A new fact is one more line here. The tags are stored: never give an old one a new meaning.
template <class Dataset, class Visit>
void for_each_field(Dataset& dataset, Visit visit) {
  auto& grid = dataset.geometry;
  visit(1, dataset.name);
  visit(2, dataset.identity, dataset.revision);
  visit(3, grid.crs, grid.geographic, grid.unit_metres);
  visit(4, grid.origin.x, grid.origin.y, grid.column.x, grid.column.y, grid.row.x, grid.row.y);
  visit(5, dataset.extent.x0, dataset.extent.y0, dataset.extent.x1, dataset.extent.y1);
  visit(6, dataset.vertical_datum);
  visit(7, dataset.precision, dataset.loss);
  visit(8, dataset.lowest, dataset.highest);
  visit(9, dataset.description, dataset.attribution);
  auto& mesh = dataset.mesh;
  visit(10, mesh.indicator, mesh.focus, mesh.focus_weight, mesh.coast_weight, mesh.kept_prominence,
        mesh.lossy);
  visit(20, dataset.finest_level, dataset.coarsest_level, dataset.layers, dataset.global_grid);
  visit(21, dataset.stamp, dataset.first_revision, dataset.relabelled);
  visit(22, dataset.fallback);
  for (std::size_t i = 0; i < dataset.layers.size(); ++i) {
    visit(kFirstPartsTag + static_cast<int>(i), dataset.layers[i].parts);
  }
}

template <class Value>
void put_value(Bytes& out, const Value& value) {
  if constexpr (std::same_as<Value, std::string> || std::same_as<Value, Bytes>) {
    put_varint(out, value.size());
    out.insert(out.end(), value.begin(), value.end());
  } else if constexpr (std::same_as<Value, double>) {
    put_varint(out, std::bit_cast<std::uint64_t>(value));
  } else if constexpr (std::same_as<Value, Step>) {
    put_signed(out, value.exponent());
  } else if constexpr (std::same_as<Value, std::vector<SourceLayer>>) {
    for (put_varint(out, value.size()); const auto& [level, extent, parts] : value) {
      put_signed(out, level);
      put_window(out, extent);
    }
  } else if constexpr (std::same_as<Value, Window>) {
    put_window(out, value);
  } else if constexpr (std::same_as<Value, MapPoint>) {
    put_value(out, value.x);
    put_value(out, value.y);
  } else if constexpr (std::same_as<Value, std::optional<Ticks>>) {
    put_signed(out, value.value_or(-1));
  } else if constexpr (std::ranges::range<Value>) {
    put_varint(out, value.size());
    for (const auto& item : value) put_value(out, item);
  } else {
    put_signed(out, static_cast<std::int64_t>(value));
  }
}

template <class Value>
void read_value(ByteReader& reader, Value& value) {
  if constexpr (std::same_as<Value, std::string> || std::same_as<Value, Bytes>) {
    const ByteView bytes = reader.sized();
    value.assign(bytes.begin(), bytes.end());
  } else if constexpr (std::same_as<Value, double>) {
    value = std::bit_cast<double>(reader.varint());
  } else if constexpr (std::same_as<Value, Step>) {
    value = Step::from_exponent(static_cast<int>(reader.signed_varint()));
  } else if constexpr (std::same_as<Value, std::vector<SourceLayer>>) {
    for (value.resize(reader.varint_within(UINT8_MAX)); auto& [level, extent, parts] : value) {
      read_value(reader, level);
      read_value(reader, extent);
    }
  } else if constexpr (std::same_as<Value, Window>) {
    for (std::int64_t* edge : {&value.x0, &value.y0, &value.x1, &value.y1})
      read_value(reader, *edge);
  } else if constexpr (std::same_as<Value, MapPoint>) {
    read_value(reader, value.x);
    read_value(reader, value.y);
  } else if constexpr (std::same_as<Value, std::optional<Ticks>>) {
    if (const auto ticks = static_cast<Ticks>(reader.signed_varint()); ticks >= 0) value = ticks;
  } else if constexpr (std::ranges::range<Value>) {
    value.resize(reader.varint_within(reader.remaining()));
    for (auto& item : value) read_value(reader, item);
  } else {
    value = static_cast<Value>(reader.signed_varint());
  }
}

}  // namespace

Bytes to_record(const DatasetInfo& dataset) {
  Bytes fields;
  for_each_field(dataset, [&](int tag, const auto&... values) {
    Bytes field;
    (put_value(field, values), ...);
    put_varint(fields, tag);
    put_value(fields, field);
  });
  Bytes record;
  put_u32(record, checksum(fields));
  put_bytes(record, fields);
  return record;
}

DatasetInfo from_record(std::string_view name, ByteView record) {
  ByteReader reader(record);
  if (record.size() < sizeof(std::uint32_t) ||
      reader.u32() != checksum(record.subspan(sizeof(std::uint32_t)))) {
    throw Error(Fault::kDamaged, "the record of " + in_quotes(name) +
                                     " is damaged; restore the store from a backup, or remove the "
                                     "dataset and import it again");
  }
  std::map<std::uint64_t, Bytes> fields;
  while (reader.remaining() > 0) read_value(reader, fields[reader.varint()]);
  DatasetInfo dataset;
  for_each_field(dataset, [&](int tag, auto&... values) {
    if (const auto field = fields.extract(tag)) {
      ByteReader field_reader(field.mapped());
      (read_value(field_reader, values), ...);
    }
  });
  if (!fields.empty()) {
    throw Error(Fault::kUnsupported,
                in_quotes(name) + " was written by a newer version; upgrade Terrace");
  }
  return dataset;
}

}  // namespace terrace::inline store
