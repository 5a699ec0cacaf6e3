defmodule Beampad.ErlangCell.Preprocessor do
  @moduledoc """
  Runs a cell through `:epp`, which is given an I/O device that serves tokens from memory.

  The macros from cells above that the cell mentions are put before it as `-define`s. One that the
  cell turns out to define itself is left out, so a cell may redefine a macro or include a header again.
  """

  alias Beampad.ErlangCell.{Diagnostics, Parser}
  alias Beampad.{Context, Trace}

  @doc "The expanded forms with the file that each came from, and the macros that the cell defined."
  @spec run([Parser.form()], boolean(), Context.t()) ::
          {[{charlist(), Parser.form()}], Context.t()}
  def run(forms, true = _module?, context) do
    expand(forms, inherited(Enum.flat_map(forms, &mentions/1), context, %{}))
  end

  # Macros such as `?assert` need a `?MODULE`.
  def run(forms, false, context) do
    {:ok, attribute, _} = :erl_scan.string(~c"-module(cell).")
    {expanded, macros} = run([attribute | forms], true, context)
    {List.keydelete(expanded, attribute, 1), macros}
  end

  defp inherited([], _context, macros), do: macros

  defp inherited([name | names], context, macros) when is_map_key(macros, name) do
    inherited(names, context, macros)
  end

  defp inherited([name | names], context, macros) do
    Trace.use({:macro, name})
    defines = Map.get(context, {:macro, name}, [])

    inherited(
      Enum.flat_map(defines, &mentions/1) ++ names,
      context,
      Map.put(macros, name, defines)
    )
  end

  defp mentions([{:"?", _}, {type, _, name} | rest]) when type in [:atom, :var] do
    [name | mentions(rest)]
  end

  defp mentions([{:atom, _, test}, {:"(", _}, {type, _, name} | rest])
       when test in [:ifdef, :ifndef, :undef, :defined] and type in [:atom, :var] do
    [name | mentions(rest)]
  end

  defp mentions([_ | rest]), do: mentions(rest)
  defp mentions([]), do: []

  defp expand(forms, inherited) do
    {items, macros} = preprocess(Enum.concat(Map.values(inherited)) ++ forms)

    redefined =
      for {_, {:error, {_, :epp, {:redefine, name}}}} <- items,
          Map.get(inherited, name, []) != [],
          do: name

    if redefined == [] do
      Diagnostics.warn(for {file, {:warning, warning}} <- items, do: {file, [warning]})
      errors = for {file, {:error, error}} <- items, do: {file, [error]}
      if errors != [], do: Diagnostics.fail(errors)
      {for({file, {:ok, form}} <- items, do: {file, form}), changes(inherited, macros)}
    else
      expand(forms, Map.drop(inherited, redefined))
    end
  end

  defp preprocess(forms) do
    owner = self()
    device = spawn(fn -> serve(forms, Process.monitor(owner)) end)

    {:ok, epp} =
      :epp.open(
        fd: device,
        name: Diagnostics.file(),
        includes: [String.to_charlist(Beampad.Files.absolute("files"))],
        location: {1, 1}
      )

    predefined = for {name, _} <- :epp.macro_defs(epp), do: name
    items = read(epp, Diagnostics.file())

    macros =
      for {{:atom, name} = key, clauses} <- :epp.macro_defs(epp),
          key not in predefined,
          into: %{} do
        {name, for({_arity, clause} <- Enum.sort(clauses), do: define(name, clause))}
      end

    :epp.close(epp)
    send(device, :close)
    {items, macros}
  end

  defp read(epp, file) do
    case :epp.scan_erl_form(epp) do
      {:eof, _} ->
        []

      {:ok, [{:-, _}, {:atom, _, :file}, {:"(", _}, {:string, _, file} | _]} = item ->
        [{file, item} | read(epp, file)]

      item ->
        [{file, item} | read(epp, file)]
    end
  end

  # Without positions, so that a macro's version depends on its meaning alone.
  defp define(name, {parameters, body}) do
    anno = :erl_anno.new({1, 1})

    head =
      if parameters == :none do
        []
      else
        variables = Enum.map_intersperse(parameters, {:",", anno}, &{:var, anno, &1})
        [{:"(", anno} | variables] ++ [{:")", anno}]
      end

    [{:-, anno}, {:atom, anno, :define}, {:"(", anno}, {:atom, anno, name} | head] ++
      [{:",", anno} | Enum.map(body, &put_elem(&1, 1, anno))] ++ [{:")", anno}, {:dot, anno}]
  end

  defp changes(inherited, macros) do
    for name <- Map.keys(Map.merge(inherited, macros)),
        defines = Map.get(macros, name, []),
        defines != Map.get(inherited, name, []),
        into: %{},
        do: {{:macro, name}, defines}
  end

  defp serve(forms, owner) do
    receive do
      {:io_request, from, ref, request} ->
        {reply, forms} = io_request(request, forms)
        send(from, {:io_reply, ref, reply})
        serve(forms, owner)

      {:file_request, from, ref, {:position, _}} ->
        send(from, {:file_reply, ref, {:ok, 0}})
        serve(forms, owner)

      {:DOWN, ^owner, _, _, _} ->
        :ok

      :close ->
        :ok
    end
  end

  defp io_request({:get_until, _, _, _, _, [location | _]}, []), do: {{:eof, location}, []}

  defp io_request({:get_until, _, _, _, _, [_location, options]}, [form | forms]) do
    # `-feature` makes keywords of these after we have scanned them.
    reserved? = Keyword.get(options, :reserved_word_fun, fn _ -> false end)

    form =
      for token <- form do
        with {:atom, anno, word} when word in [:maybe, :else] <- token,
             true <- reserved?.(word) and not :erl_scan.reserved_word(word),
             do: {word, anno},
             else: (_ -> token)
      end

    {{:ok, form, :erl_scan.location(List.last(form))}, forms}
  end

  # The rest is `:epp` looking for a comment that names the encoding.
  defp io_request({:get_chars, _, _, _}, forms), do: {:eof, forms}
  defp io_request(:getopts, forms), do: {[binary: false, encoding: :unicode], forms}
  defp io_request({:setopts, _}, forms), do: {:ok, forms}
end
