@echo off
rem Double-click to install xlnmd for this user. It needs Python 3.11 or later, and no administrator.
set "launcher=python"
where py >nul 2>nul && set "launcher=py -3"
%launcher% "%~dp0bootstrap.py" install %*
set status=%errorlevel%
if %status% equ 9009 echo Python was not found. Get Python 3.11 or later from python.org, and try again.
pause
exit /b %status%
