defmodule Beampad.Hints do
  @moduledoc """
  A last line for the errors whose cause is Beampad, most often that the code runs in a browser.
  """

  @network [:ftp, :odbc, :snmp, :ssh, :tftp]

  @no_nifs "Beampad runs in a browser, where native code (a NIF) cannot be loaded."
  @no_nodes "Beampad runs in a browser, where the VM cannot connect to other nodes."

  @doc "The text to append to an error's message, which is empty for most."
  @spec for_error(term(), Exception.stacktrace()) :: String.t()
  def for_error(reason, stacktrace) do
    limit = if Beampad.place() == :wasm, do: browser_limit(reason, stacktrace)
    if limit, do: "\n\n" <> limit <> Beampad.Native.advice(), else: for_kino(reason, stacktrace)
  end

  defp browser_limit(:enoent, [{System, name, _, _} | _]) when name in [:cmd, :shell] do
    "Beampad runs in a browser, where there are no operating system programs."
  end

  defp browser_limit(:undef, [{module, _, _, _} | _]) when module in @network do
    "Beampad runs in a browser, which reaches other hosts only by HTTP, so it leaves out " <>
      "this module."
  end

  defp browser_limit(:undef, [{:ssl, _, _, _} | _]) do
    "The browser does TLS, so Beampad's ssl has only what HTTPS clients need."
  end

  defp browser_limit(:undef, [{module, _, _, _} | _]), do: if(loads_nif?(module), do: @no_nifs)
  defp browser_limit(:nif_not_loaded, _stacktrace), do: @no_nifs
  defp browser_limit(:distribution_not_started, _stacktrace), do: @no_nodes
  defp browser_limit(:notalive, [{:erlang, _, _, _} | _]), do: @no_nodes
  defp browser_limit({:erpc, :noconnection}, _stacktrace), do: @no_nodes
  defp browser_limit(:badarg, [{:erlang, :set_cookie, [:nonode@nohost, _], _} | _]), do: @no_nodes
  defp browser_limit({:notsup, _why}, _stacktrace), do: "Beampad runs in a browser."
  defp browser_limit({:badmatch, {:error, {:notsup, _}}}, _), do: "Beampad runs in a browser."
  defp browser_limit(_reason, _stacktrace), do: nil

  # A module whose `on_load` fails is not loaded, so calls to it are undefined.
  defp loads_nif?(module) do
    with false <- :erlang.module_loaded(module),
         {_module, binary, _file} <- :code.get_object_code(module),
         {:ok, {_, [imports: imports]}} <- :beam_lib.chunks(binary, [:imports]) do
      {:erlang, :load_nif, 2} in imports
    else
      _ -> false
    end
  end

  defp for_kino(:undef, [{module, function, arguments, _} | _]) when is_list(arguments) do
    if String.starts_with?(inspect(module), ["Kino", "VegaLite"]),
      do: Beampad.Widgets.Absent.hint(module, function, length(arguments)),
      else: ""
  end

  defp for_kino(_reason, _stacktrace), do: ""
end
