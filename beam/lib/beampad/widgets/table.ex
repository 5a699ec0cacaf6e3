defmodule Beampad.Widgets.Table do
  @moduledoc """
  Holds a table's rows and serves them by the page, so that the host gets only what it shows.
  """

  use GenServer

  @calendar_types [Date, DateTime, NaiveDateTime, Time]

  @type formatter :: (column :: term(), value :: term() -> {:ok, String.t()} | :default)

  @spec start([term()], [tuple()], formatter()) :: pid()
  def start(columns, rows, formatter) do
    {:ok, pid} = GenServer.start(__MODULE__, {columns, List.to_tuple(rows), formatter})
    pid
  end

  @doc "Answers a `table_page` request."
  @spec page(pid(), map()) :: map()
  def page(table, %{offset: offset, limit: limit} = request)
      when is_integer(offset) and offset >= 0 and is_integer(limit) and limit >= 0 do
    order =
      request[:sort_by] && {request[:sort_by], if(request[:descending], do: :desc, else: :asc)}

    {columns, rows, total, formatter} = GenServer.call(table, {offset, limit, order}, :infinity)

    rows =
      for row <- rows do
        Enum.zip_with(columns, Tuple.to_list(row), &format(&1, &2, formatter))
      end

    %{offset: offset, limit: limit, total: total, rows: rows}
  end

  @doc "The text of a cell, or of a heading when `column` is `:__header__`."
  @spec format(term(), term(), formatter()) :: String.t()
  def format(column, value, formatter) do
    case formatter.(column, value) do
      {:ok, text} -> text
      :default when column == :__header__ and is_atom(value) -> Atom.to_string(value)
      :default -> default_text(value)
    end
  end

  defp default_text(%type{} = value) when type in @calendar_types, do: to_string(value)

  defp default_text(value) do
    if is_binary(value) and String.valid?(value), do: value, else: inspect(value)
  end

  @impl true
  def init({columns, rows, formatter}) do
    {:ok, %{columns: columns, rows: rows, formatter: formatter, order: nil, sorted: rows}}
  end

  @impl true
  def handle_call({offset, limit, order}, _from, state) do
    state =
      if order == state.order,
        do: state,
        else: %{state | order: order, sorted: sort(state, order)}

    total = tuple_size(state.rows)
    rows = for index <- offset..(min(offset + limit, total) - 1)//1, do: elem(state.sorted, index)
    {:reply, {state.columns, rows, total, state.formatter}, state}
  end

  defp sort(state, {column, direction}) when column in 0..(length(state.columns) - 1)//1 do
    state.rows
    |> Tuple.to_list()
    |> Enum.sort_by(&sort_key(elem(&1, column)), direction)
    |> List.to_tuple()
  end

  defp sort(state, _none), do: state.rows

  # As terms, dates would compare by their day first.
  defp sort_key(%Date{} = date), do: Date.to_erl(date)
  defp sort_key(%Time{} = time), do: Time.to_seconds_after_midnight(time)
  defp sort_key(%NaiveDateTime{} = time), do: NaiveDateTime.to_gregorian_seconds(time)
  defp sort_key(%DateTime{} = time), do: DateTime.to_gregorian_seconds(time)
  defp sort_key(value), do: value
end
