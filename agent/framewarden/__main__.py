from framewarden.cli.main import main

main()
