from broadcastd.cli import main

main(prog_name="broadcastd")
