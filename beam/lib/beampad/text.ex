defmodule Beampad.Text do
  @moduledoc """
  Text on its way to the host. Written on binaries alone, since `String` and `Regex` are large
  modules and every result passes through here.
  """

  @head 1_000_000
  @tail 64_000

  @doc "How many bytes of an output are kept at its start and at its end."
  @spec limits() :: {pos_integer(), pos_integer()}
  def limits, do: {@head, @tail}

  @doc "Shortens text that is over the limits."
  @spec clip(binary()) :: binary()
  def clip(text) when byte_size(text) <= @head + @tail, do: text

  def clip(text) do
    {head, _} = split(text, @head)
    {_, tail} = split(text, byte_size(text) - @tail)
    head <> omission(byte_size(text) - byte_size(head) - byte_size(tail)) <> tail
  end

  @spec omission(non_neg_integer()) :: String.t()
  def omission(size), do: "\n[… #{bytes(size)} of output left out …]\n"

  @doc "Splits UTF-8 at the last character boundary that is not after `position`."
  @spec split(binary(), non_neg_integer()) :: {binary(), binary()}
  def split(text, position) when position >= byte_size(text), do: {text, ""}

  def split(text, position) do
    if position > 0 and :binary.at(text, position) in 0x80..0xBF,
      do: split(text, position - 1),
      else: :erlang.split_binary(text, position)
  end

  @doc "Replaces the bytes that are not UTF-8."
  @spec valid(binary()) :: String.t()
  def valid(text), do: valid(text, "")

  defp valid(text, done) do
    case :unicode.characters_to_binary(text) do
      {_invalid, good, <<_, rest::binary>>} -> valid(rest, done <> good <> "\uFFFD")
      good -> done <> good
    end
  end

  @doc "Removes ANSI colour codes."
  @spec plain(binary()) :: binary()
  def plain(text) do
    [first | coloured] = :binary.split(text, "\e[", [:global])
    IO.iodata_to_binary([first | Enum.map(coloured, &after_code(&1, &1))])
  end

  defp after_code(<<c, rest::binary>>, all) when c in ?0..?9 or c == ?;, do: after_code(rest, all)
  defp after_code("m" <> rest, _all), do: rest
  defp after_code(_other, all), do: ["\e[", all]

  @doc "A size for people to read."
  @spec bytes(non_neg_integer()) :: String.t()
  def bytes(size) when size < 1024, do: Integer.to_string(size) <> " bytes"
  def bytes(size), do: scaled(size / 1024, ["KiB", "MiB", "GiB"])

  defp scaled(size, [_ | [_ | _] = units]) when size >= 1024, do: scaled(size / 1024, units)
  defp scaled(size, [unit | _]), do: :erlang.float_to_binary(size, decimals: 1) <> " " <> unit

  @spec hex(binary()) :: String.t()
  def hex(bytes) do
    for <<nibble::4 <- bytes>>, into: "", do: binary_part("0123456789abcdef", nibble, 1)
  end
end
