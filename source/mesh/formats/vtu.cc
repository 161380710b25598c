#include <crest/base/exceptions.h>
#include <crest/base/text.h>
#include <crest/mesh/formats/cursor.h>
#include <crest/mesh/formats/vtk_grid.h>

#include <boost/property_tree/xml_parser.hpp>
#include <zlib.h>

#include <string_view>

namespace crest::internal
{
namespace
{
using Xml = boost::property_tree::ptree;

std::string attribute(const Xml &node, const std::string &name, const std::string &fallback = "")
{
  return node.get("<xmlattr>." + name, fallback);
}

/// The bytes of an array. In base64, its header may or may not be padded before its data.
class EncodedBytes
{
public:
  EncodedBytes(const std::string_view source, const bool is_base64)
      : source(source), is_base64(is_base64)
  {
  }

  std::string take(const double size)
  {
    constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string bytes;
    for (; static_cast<double>(bytes.size()) < size; source.remove_prefix(1))
      if (source.empty())
        throw InputError("It is truncated: an array ends too early.");
      else if (!is_base64)
        bytes.push_back(source[0]);
      else if (const std::size_t digit = digits.find(source[0]); digit != std::string_view::npos)
      {
        bits = bits << 6U | digit;
        n_bits += 6;
        if (n_bits >= 8)
          bytes.push_back(static_cast<char>(bits >> (n_bits -= 8) & 255U));
      }
      else if (source[0] == '=')
        n_bits = 0;
    return bytes;
  }

private:
  std::string_view source;
  bool is_base64;
  unsigned int bits = 0, n_bits = 0;
};

class VtuFile
{
public:
  explicit VtuFile(const std::string &bytes)
  {
    // Raw appended data is no valid XML.
    std::string markup = bytes;
    if (const std::size_t start = bytes.find('_', bytes.find("<AppendedData"));
        start != std::string::npos)
    {
      appended = std::string_view(bytes).substr(start + 1);
      markup = bytes.substr(0, start) + "</AppendedData></VTKFile>";
    }
    std::istringstream in(markup);
    boost::property_tree::read_xml(in, tree);
  }

  RawMesh read() const
  {
    if (file().get_child("UnstructuredGrid").count("Piece") != 1)
      throw InputError("It must have exactly one piece.");
    const Xml &piece = file().get_child("UnstructuredGrid.Piece");
    VtkGrid grid{numbers(piece.get_child("Points.DataArray")),
                 named(piece, "Cells", "connectivity"),
                 named(piece, "Cells", "offsets"),
                 named(piece, "Cells", "types"),
                 {}};
    for (const char *const name : VtkGrid::tag_arrays)
      if (grid.tags.empty() && piece.count("CellData") > 0)
        grid.tags = named(piece, "CellData", name);
    return grid.to_mesh();
  }

private:
  const Xml &file() const { return tree.get_child("VTKFile"); }

  VtkType type(const std::string &name) const
  {
    return {name, attribute(file(), "byte_order") == "BigEndian"};
  }

  std::vector<double> named(const Xml &piece, const std::string &section,
                            const std::string &name) const
  {
    for (const auto &child : piece.get_child(section))
      if (attribute(child.second, "Name") == name)
        return numbers(child.second);
    return {};
  }

  std::vector<double> numbers(const Xml &array) const
  {
    if (attribute(array, "format") == "binary")
      return type(attribute(array, "type")).decode(unpack({array.data(), true}));
    if (attribute(array, "format") == "appended")
      return type(attribute(array, "type"))
          .decode(unpack({appended.substr(std::min(array.get<std::size_t>("<xmlattr>.offset"),
                                                   appended.size())),
                          attribute(file().get_child("AppendedData"), "encoding") == "base64"}));
    std::vector<double> values;
    for (Cursor in(array.data()); !in.at_end();)
      if (const std::string word = in.word(); to_number(word))
        values.push_back(*to_number(word));
      else
        throw InputError(concat("The array '", attribute(array, "Name"), "' holds '",
                                word.substr(0, 40), "', which is no finite number."));
    return values;
  }

  std::string unpack(EncodedBytes source) const
  {
    const VtkType header = type(attribute(file(), "header_type", "UInt32"));
    const auto next = [&]
    { return header.decode(source.take(static_cast<double>(header.size)))[0]; };
    const std::string compressor = attribute(file(), "compressor");
    if (compressor.empty())
      return source.take(next());
    if (compressor != "vtkZLibDataCompressor")
      throw InputError("It is compressed by " + compressor +
                       ". Save it with zlib, or uncompressed.");

    const double n_blocks = next(), block_size = next(), last_size = next();
    std::vector<double> packed_sizes;
    while (static_cast<double>(packed_sizes.size()) < n_blocks)
      packed_sizes.push_back(next());
    std::string bytes;
    for (const double packed_size : packed_sizes)
    {
      const std::string packed = source.take(packed_size);
      // zlib packs by a factor of 1032 at most, whatever a damaged header says.
      uLongf size = static_cast<uLongf>(std::clamp(std::max(block_size, last_size), 0.,
                                                   1032. * static_cast<double>(packed.size())));
      std::string block(size, 0);
      if (uncompress(reinterpret_cast<Bytef *>(block.data()), &size,
                     reinterpret_cast<const Bytef *>(packed.data()), packed.size()) != Z_OK)
        throw InputError("It is damaged: an array cannot be uncompressed.");
      bytes.append(block, 0, size);
    }
    return bytes;
  }

  Xml tree;
  std::string_view appended;
};
} // namespace

RawMesh read_vtu(const std::string &bytes)
{
  try
  {
    return VtuFile(bytes).read();
  }
  catch (const boost::property_tree::xml_parser_error &error)
  {
    throw InputError(concat("Line ", error.line(),
                            ": It is truncated, or no valid XML: ", error.message(), "."));
  }
  catch (const boost::property_tree::ptree_error &error)
  {
    throw InputError(concat("It is no unstructured grid of VTK: ", error.what(), "."));
  }
}
} // namespace crest::internal
