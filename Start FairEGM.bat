@echo off
rem Double-click this on Windows. start.py does the work, and needs only some Python to run on.
setlocal
if not exist "%~dp0start.py" goto still_zipped
rem Unlike cd, pushd can enter a network folder.
pushd "%~dp0"

rem Each is tried, because Windows comes with a "python" that only points to its Store.
set "check=import sys; sys.exit(sys.version_info < (3, 8))"
set "python=py -3"
%python% -c "%check%" >nul 2>nul
if %errorlevel% equ 0 goto run
set "python=python"
%python% -c "%check%" >nul 2>nul
if %errorlevel% equ 0 goto run
echo FairEGM needs Python. Get the "Windows installer (64-bit)" of Python 3.13 from
echo https://www.python.org/downloads/windows/ and then double-click this file again.
goto failed

:run
%python% start.py %*
if %errorlevel% equ 0 exit /b 0
goto failed

:still_zipped
echo Unzip FairEGM first: right-click the zip file and choose "Extract All".
echo Then double-click this file in the new folder.

:failed
pause
exit /b 1
