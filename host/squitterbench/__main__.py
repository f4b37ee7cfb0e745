from squitterbench.cli import main

main(prog_name="squitter")
