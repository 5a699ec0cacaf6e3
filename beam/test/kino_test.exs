defmodule Beampad.KinoTest do
  use Beampad.Runtime, async: true

  defp output(source) do
    assert %{status: :ok, outputs: [output], output: nil} = elixir(source)
    output
  end

  describe "static outputs" do
    test "take the place of the result" do
      assert output(~s|Kino.Markdown.new("# Hi")|) == %{type: :markdown, text: "# Hi"}
      assert output(~s|Kino.HTML.new("<b>")|) == %{type: :html, html: "<b>"}
      assert output(~s|Kino.Text.new("a", style: [color: :red])|).style == %{color: "red"}

      assert output(~s|Kino.Image.new(<<1>>, :png)|) == %{
               type: :image,
               mime: "image/png",
               data: {:bytes, <<1>>}
             }

      assert output(~s|Kino.Mermaid.new("graph TD")|).diagram == "graph TD"
      assert elixir("Kino.nothing()").output == nil
    end

    test "keep their order with printed text" do
      assert [%{text: "a"}, %{type: :terminal}, %{text: "n: " <> _}, %{text: "b"}] =
               elixir("IO.write(:a); Kino.render(1); Kino.inspect(2, label: :n); IO.write(:b)").outputs
    end

    test "nest in layouts" do
      assert %{type: :tabs, labels: ["A"], outputs: [%{type: :grid, columns: 2, outputs: [_, _]}]} =
               output(~s|import Kino.Shorts; tabs(A: grid([1, text("x")], columns: 2))|)
    end

    test "fail in their cell if they hold what the host cannot decode" do
      assert output("Kino.Layout.grid([1, 2], columns: {1, 2.5})").columns == [1, 2.5]

      for gap <- ["{1}", "self()", "[1 | 2]", "<<1::1>>", "2 ** 3000", "%{{} => 1}"] do
        assert elixir("Kino.Layout.grid([], gap: #{gap})").error =~ "an output cannot hold"
      end
    end

    test "can be given to a struct by the Kino.Render protocol" do
      elixir("""
      defmodule Note, do: defstruct([:text])
      defimpl Kino.Render, for: Note do
        def to_livebook(note), do: Kino.Render.to_livebook(Kino.Markdown.new(note.text))
      end
      """)

      assert output(~s|%Note{text: "hi"}|).text == "hi"
      assert elixir("%Note{text: 1}").error =~ "FunctionClauseError"
    end

    test "a tree folds collections, and bounds its size" do
      root = output("Kino.Tree.new(%{list: Enum.to_list(1..5000), date: ~D[2024-01-31]})").root

      assert [%{text: "date: ~D[2024-01-31]", children: nil}, %{open: "list: ["} = list] =
               root.children

      assert List.last(list.children).text == "... 4000 more"
    end
  end

  test "a table of 100,000 rows is paged and sorted" do
    table =
      output(
        "Kino.DataTable.new(for n <- 1..100_000, do: %{n: n, day: Date.add(~D[2000-01-01], rem(n, 400))})"
      )

    assert %{columns: ["day", "n"], page: %{total: 100_000, rows: [["2000-01-02", "1"] | _]}} =
             table

    assert ask("table_page", id: table.id, offset: 99_999, limit: 10).rows == [
             ["2000-01-01", "100000"]
           ]

    assert ask("table_page", id: table.id, offset: 0, limit: 1, sort_by: 0, descending: true).rows ==
             [["2001-02-03", "399"]]
  end

  test "a table reads columns, and rejects what is not tabular" do
    assert output(~s|Kino.DataTable.new([b: 1..2, a: ["x", nil]])|).page.rows == [
             ["1", "x"],
             ["2", "nil"]
           ]

    assert output("Kino.DataTable.new([])").page.total == 0
    assert elixir("Kino.DataTable.new([1])").error =~ "expected a row"
  end

  test "a download is made when asked for, until its cell is evaluated again" do
    %{cell: cell, outputs: [%{id: id}]} = elixir(~s|Kino.Download.new(fn -> ["a", 255] end)|)
    assert ask("download", id: id) == {:bytes, <<?a, 255>>}
    elixir("1", cell: cell)

    assert {:error, "** (ArgumentError) this output is out of date" <> _} =
             ask("download", id: id)
  end

  test "a frame is drawn with its contents and then updated" do
    %{id: id, outputs: [_]} =
      output("frame = Kino.Frame.new(); Kino.Frame.render(frame, 1); frame")

    elixir("Kino.Frame.append(frame, Kino.Text.new(~s(more)))")
    assert_received %{type: :frame, id: ^id, action: :append, outputs: [%{text: "more"}]}
    assert length(output("frame").outputs) == 2
  end

  test "an animation runs until it halts" do
    %{id: id} =
      output(
        "Kino.animate(1, 0, fn _, 2 -> :halt; _, n -> {:cont, Kino.Text.new(~s(n\#{n})), n + 1} end)"
      )

    assert_receive %{type: :frame, id: ^id, outputs: [%{text: "n1"}]}

    elixir(~s|Kino.animate(1, "old", fn nil -> :halt; s -> {:cont, Kino.Text.new(s), nil} end)|)
    assert_receive %{type: :frame, outputs: [%{text: "old"}]}
  end

  describe "inputs" do
    test "are read by later cells, and keep their value when evaluated again" do
      source = ~s|input = Kino.Input.text("Name", default: "a")|
      %{cell: cell, outputs: [%{id: id, value: "a"}]} = elixir(source)
      tell(%{type: "input", id: id, value: "b"})
      assert %{result: ~s("b"), inputs: [^id]} = elixir("Kino.Input.read(input)")
      assert [%{id: ^id, value: "b"}] = elixir(source, cell: cell).outputs
    end

    test "keep what is typed while their cell is running and has not made them yet" do
      source = ~s|input = Kino.Input.text("Name"); Kino.render(input); Kino.Input.read(input)|
      %{cell: cell, outputs: [%{id: id}]} = elixir(source)
      start("elixir", ~s|IO.gets(""); #{source}|, cell: cell)
      assert_receive %{type: :prompt, prompt: prompt}, 10_000
      tell(%{type: "input", id: id, value: "typed"})
      tell(%{type: "line", prompt: prompt, text: ""})
      assert await(cell).result == ~s("typed")
    end

    test "turn the host's values into terms" do
      for {input, value, expected} <- [
            {~s|select("S", a: "A", b: "B")|, 1, ":b"},
            {~s|range("R")|, 3, "3.0"},
            {~s|number("N")|, nil, "nil"},
            {~s|checkbox("C")|, true, "true"},
            {~s|date("D")|, "2024-01-31", "~D[2024-01-31]"},
            {~s|select("Refused", a: "A")|, 7, ":a"}
          ] do
        tell(%{type: "input", id: output("input = Kino.Input." <> input).id, value: value})
        assert elixir("Kino.Input.read(input)").result == expected
      end
    end

    test "and the notebook give access to files", %{folder: folder} do
      id = output(~s|input = Kino.Input.file("F")|).id
      tell(%{type: "input", id: id, value: %{name: "a.txt", data: {:bytes, "up"}}})

      assert elixir("File.read!(Kino.Input.file_path(Kino.Input.read(input).file_ref))").result ==
               ~s("up")

      File.write!(Path.join(folder, "files/data.csv"), "1")
      assert elixir(~s|File.read!(Kino.FS.file_path("data.csv"))|).result == ~s("1")
      assert elixir(~s|Kino.FS.file_path("no.csv")|).error =~ ~s(no file named "no.csv")
    end

    test "that are missing can interrupt the cell" do
      report = elixir(~s|Kino.Shorts.read_text("T"); Kino.interrupt!(:normal, "Fill in")|)

      assert %{cause: :kino_interrupt, inputs: [_], output: %{type: :interrupt, text: "Fill in"}} =
               report
    end
  end

  describe "controls" do
    test "feed a listener, which outlives its own errors" do
      %{id: id} = output(~s|button = Kino.Control.button("Go")|)

      %{cell: cell} =
        elixir(~s|Kino.listen(button, fn event -> IO.puts(event.type); raise "oops" end)|)

      for _ <- 1..2, do: tell(%{type: "click", id: id})
      assert await_printed(cell, ~r/click.*oops.*click/s)
    end

    test "have their listener subscribed by the time that listen returns" do
      elixir(~s|button = Kino.Control.button("Go"); cell = self()|)

      report =
        elixir("""
        button |> Kino.Control.stream() |> Stream.map(& &1.type) |> Kino.listen(&send(cell, &1))
        Beampad.Widgets.notify(%{type: "click", id: button.id})
        receive do: (type -> type)
        """)

      assert report.result == ":click"
    end

    test "a form submits its data and resets" do
      form =
        output(
          ~s|form = Kino.Control.form([n: Kino.Input.number("N")], submit: "OK", reset_on_submit: true)|
        )

      [%{id: field}] = form.fields
      elixir("Kino.Control.subscribe(form, :form)")
      tell(%{type: "input", id: field, value: 4})
      tell(%{type: "click", id: form.id})

      assert elixir("receive do: ({:form, event} -> {event.type, event.data})").result ==
               "{:submit, %{n: 4}}"

      assert_receive %{type: :input_reset, id: ^field, value: nil}
    end

    test "streams are tagged, and end with their sources" do
      source = "Kino.Control.tagged_stream(tick: Kino.Control.interval(1)) |> Enum.at(1)"
      assert elixir(source).result =~ ~r/{:tick, %{.*iteration: 1/

      %{cell: cell} = elixir(~s|button = Kino.Control.button("Go")|)
      waiting = start("elixir", "IO.puts(:in); Enum.to_list(button)")
      await_printed(waiting, "in")
      tell(%{type: "forget", cell: cell})
      assert await(waiting).result == "[]"
    end
  end

  test "a child ends when its cell is evaluated again" do
    source =
      "Kino.start_child!(%{id: 1, start: {Agent, :start_link, [fn -> 1 end, [name: :child]]}})"

    first = elixir(source)
    second = elixir(source, cell: first.cell)
    assert second.status == :ok and second.result != first.result

    assert elixir("{Kino.terminate_child(Process.whereis(:child)), Process.whereis(:child)}").result ==
             "{:ok, nil}"
  end

  test "starting a child from a child that is starting fails rather than hangs" do
    report = elixir("Kino.start_child({Agent, fn -> Kino.start_child({Agent, fn -> 1 end}) end})")
    assert report.result =~ "cannot call Kino.start_child/1"
  end

  describe "process diagrams" do
    test "show a supervision tree" do
      elixir(
        "{:ok, sup} = Supervisor.start_link([{Agent, fn -> 1 end}, Task.Supervisor], strategy: :one_for_one)"
      )

      assert output("Kino.Process.sup_tree(sup)").diagram =~
               ~r/graph TD\n.*\nn --> n_0\["Agent #35;PID.*\nn --> n_1\(\["Task.Supervisor/
    end

    test "show the messages that a function causes" do
      elixir("{:ok, agent} = Agent.start_link(fn -> 7 end, name: :traced)")

      report =
        elixir(
          "Kino.Process.render_seq_trace(fn -> Task.await(Task.async(fn -> Agent.get(:traced, & &1) end)) end)"
        )

      assert %{result: "7", outputs: [%{diagram: diagram}]} = report
      assert diagram =~ "participant p2 as :traced"
      assert diagram =~ ~r/p0->>p1: SPAWN.*p1->>p2: CALL.*p2->>p1: REPLY: 7\np1->>p0: REPLY: 7/s
    end
  end

  describe "charts" do
    test "are built by VegaLite" do
      chart =
        output("""
        VegaLite.new(width: 100)
        |> VegaLite.data_from_values(x: [1], day: [~D[2024-01-31]])
        |> VegaLite.mark(:bar, corner_radius: 2)
        |> VegaLite.encode_field(:x, "x", type: :quantitative)
        """)

      assert %{
               "width" => 100,
               "data" => %{"values" => [%{"x" => 1, "day" => "2024-01-31"}]},
               "mark" => %{"type" => "bar", "cornerRadius" => 2},
               "encoding" => %{"x" => %{"field" => "x", "type" => "quantitative"}}
             } = Beampad.Widgets.JSON.decode!(chart.spec)
    end

    test "take rows, and get them again when drawn again" do
      %{id: id} = output(~s|chart = Kino.VegaLite.new(~s({"mark": "line"}))|)
      elixir("for x <- 1..3, do: Kino.VegaLite.push(chart, %{x: x}, window: 2)")
      assert_received %{type: :chart, id: ^id, action: :push, rows: ~s([{"x":3}]), window: 2}
      output("chart")
      assert_received %{type: :chart, id: ^id, action: :push, rows: ~s([{"x":2},{"x":3}])}
    end

    test "JSON goes both ways" do
      alias Beampad.Widgets.JSON
      term = %{"a" => [1, -2.5e-7, nil, true, [], %{}], "é\n\"" => "\\"}
      assert term |> JSON.encode() |> JSON.decode!() == term
      assert JSON.decode!(~S| ["\ud83d\ude00\t", 1E2] |) == ["😀\t", 100.0]

      for bad <- ["", "[1,]", "{1:2}", ~S|"\x"|, "1 1"],
          do: assert_raise(ArgumentError, fn -> JSON.decode!(bad) end)
    end
  end
end
