# Compiles the modules of the OTP application in the current folder, and prints a digest of each .beam file.
# Arguments name modules (`lists sets`); none means all.
files =
  case System.argv() do
    [] -> Path.wildcard("src/*.erl")
    names -> Enum.map(names, &"src/#{&1}.erl")
  end

options = [
  :binary,
  :deterministic,
  :report_errors,
  i: ~c"include",
  i: :code.lib_dir(:kernel) ++ ~c"/include"
]

for file <- files do
  {:ok, module, beam} = :compile.file(String.to_charlist(file), options)
  IO.puts("#{module} #{byte_size(beam)} #{Base.encode16(:erlang.md5(beam))}")
end
