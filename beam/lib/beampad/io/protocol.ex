defmodule Beampad.IO.Protocol do
  @moduledoc """
  The parts of Erlang's I/O protocol that do not depend on the device: decoding output requests, and
  satisfying input requests from a buffer of characters.
  """

  @type buffer :: charlist()

  @doc "The UTF-8 text of a `put_chars` request."
  @spec text(tuple()) :: {:ok, binary()} | {:error, term()}
  def text({:put_chars, chars}), do: text({:put_chars, :latin1, chars})
  def text({:put_chars, m, f, a}), do: text({:put_chars, :latin1, m, f, a})

  def text({:put_chars, encoding, m, f, a}) do
    text({:put_chars, encoding, apply(m, f, a)})
  catch
    _, _ -> {:error, f}
  end

  def text({:put_chars, encoding, chars}) do
    case :unicode.characters_to_binary(chars, encoding) do
      text when is_binary(text) -> {:ok, text}
      _invalid -> {:error, :put_chars}
    end
  catch
    :error, :badarg -> {:error, :put_chars}
  end

  @doc "The prompt of an input request."
  @spec prompt(tuple()) :: String.t()
  def prompt(request) do
    request |> elem(2) |> :io_lib.format_prompt(:unicode) |> :unicode.characters_to_binary()
  end

  @doc """
  Tries an input request on the buffer. When `ended?`, no more input will come, so it succeeds.
  """
  @spec read(tuple(), buffer(), ended? :: boolean()) :: {:done, term(), buffer()} | :more
  def read({:get_chars, _, _, 0}, buffer, _ended?), do: {:done, [], buffer}
  def read(_request, [], false), do: :more
  def read(request, [], true) when elem(request, 0) != :get_until, do: {:done, :eof, []}

  def read({:get_line, _, _}, buffer, _ended?) do
    {line, rest} = Enum.split_while(buffer, &(&1 != ?\n))
    {:done, line ++ Enum.take(rest, 1), Enum.drop(rest, 1)}
  end

  def read({:get_chars, _, _, count}, buffer, ended?) do
    if ended? or length(buffer) >= count,
      do: {:done, Enum.take(buffer, count), Enum.drop(buffer, count)},
      else: :more
  end

  def read({:get_until, _, _, m, f, a}, buffer, ended?) do
    case apply(m, f, [[], buffer | a]) do
      {:more, continuation} when ended? -> until_done(apply(m, f, [continuation, :eof | a]))
      {:more, _continuation} -> :more
      done -> until_done(done)
    end
  catch
    _, _ -> {:done, {:error, f}, []}
  end

  defp until_done({:done, result, rest}),
    do: {:done, result, if(is_list(rest), do: rest, else: [])}
end
