%% Directories, links, renaming and metadata.
-module(file_paths).
-export([main/0]).
-include("../calls.hrl").
-include_lib("kernel/include/file.hrl").

main() ->
    Root = "/tmp/beampad-paths-" ++ integer_to_list(os:system_time()),
    {ok, Home} = file:get_cwd(),
    ok = file:make_dir(Root),
    ok = file:set_cwd(Root),
    calls(file, [
        {make_dir, ["d"]}, {make_dir, ["d"]}, {make_dir, ["x/y"]}, {make_dir, ["d/e/"]}, {make_dir, ["/"]},
        {write_file, ["d/f", ["one", <<"two">>]]}, {write_file, ["d", "x"]}, {write_file, ["d/f/g", "x"]},
        {write_file, ["new/", "x"]}, {write_file, ["d/f", "x", [exclusive]]}, {write_file, ["d/f", x]},
        {read_file, ["d//./e/../f"]}, {read_file, [['d', "/", [$f]]]}, {read_file, [<<"d/f">>]},
        {read_file, ["d"]}, {read_file, ["d/f/"]}, {read_file, ["none/../d/f"]}, {read_file, [""]},
        {read_file, [[0]]}, {read_file, [1]}, {read_file, [lists:duplicate(256, $n)]},
        {write_file, ["d/e/é世", ""]}, {list_dir, ["d/e"]}, {list_dir, ["d/f"]}, {list_dir, ["none"]},
        {make_symlink, ["d/f", "soft"]}, {make_symlink, ["x", "soft"]}, {make_symlink, ["loop", "loop"]},
        {make_symlink, ["d/e", "deep"]}, {make_symlink, ["target", "dangling"]},
        {read_file, ["soft"]}, {read_file, ["loop"]}, {read_file, ["deep/../f"]}, {read_link, ["soft"]},
        {read_link, ["d"]}, {read_file, ["dangling"]}, {write_file, ["dangling", "made"]},
        {read_file, ["target"]}, {make_link, ["d/f", "hard"]}, {make_link, ["d", "hard_d"]},
        {make_link, ["none", "x"]}, {write_file, ["hard", "!", [append]]}, {read_file, ["d/f"]},
        {change_mode, ["hard", 8#100640]}, {change_mode, ["none", 0]},
        {write_file_info, ["hard", #file_info{atime = 10, mtime = 2000000000}, [{time, posix}]]}
    ]),
    [describe(Read, Path) || Read <- [read_file_info, read_link_info], Path <- ["hard", "dangling"]],
    call(erlang, element, [#file_info.mtime, times("hard")]),
    calls(file, [
        {rename, ["none", "x"]}, {rename, ["hard", "d"]}, {rename, ["d", "hard"]}, {rename, ["d", "d/e/in"]},
        {rename, ["d", "d"]}, {make_dir, ["empty"]}, {rename, ["empty", "d"]}, {rename, ["d", "empty"]},
        {rename, ["target", "hard"]}, {read_file, ["hard"]}, {read_file, ["empty/f"]}, {read_file, ["soft"]},
        {rename, ["hard", "none/x"]}, {rename, ["empty/e", "empty"]},
        {delete, ["empty"]}, {delete, ["none"]}, {delete, ["soft"]}, {del_dir, ["empty"]},
        {del_dir, ["hard"]}, {del_dir, ["deep"]}, {del_dir, ["."]}, {del_dir, ["none"]},
        {set_cwd, ["hard"]}, {set_cwd, ["none"]}, {set_cwd, ["empty/e/.."]}, {read_file, ["f"]},
        {copy, ["f", "../copy"]}, {get_cwd, ["c:"]}, {altname, ["f"]}, {native_name_encoding, []}
    ]),
    io:format("~p~n", [{file:get_cwd() =:= {ok, Root ++ "/empty"}, filelib:wildcard("**", Root)}]),
    ok = file:set_cwd(Home),
    io:format("~p~n", [{file:del_dir_r(Root), filelib:is_dir(Root)}]).

times(Path) ->
    {ok, #file_info{atime = Accessed, mtime = Modified}} = file:read_file_info(Path, [{time, universal}]),
    #file_info{atime = Accessed, mtime = Modified}.

describe(Read, Path) ->
    case file:Read(Path) of
        {ok, #file_info{type = Type, size = Size, mode = Mode, links = Links, access = Access}} ->
            io:format("~p~n", [{Path, Type, Size, Mode, Links, Access}]);
        Error ->
            io:format("~p~n", [{Path, Error}])
    end.
