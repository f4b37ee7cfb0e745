# squitterbench
from squitterfw.hw import board

board.main()
