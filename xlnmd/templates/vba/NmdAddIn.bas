Attribute VB_Name = "NmdAddIn"
' Hands function calls and button presses to Python. Stored workbooks call NmdEvaluate and NmdPress,
' so their arguments must keep their meaning. Every command is fixed when the add-in is assembled.
Option Explicit
Option Private Module

#If Not Mac Then
    Private Declare PtrSafe Function GetCurrentProcessId Lib "kernel32" () As Long
#End If

Private Const ASK_DOCTOR As String = " Run: xlnmd doctor"
Private PressedBook As String, PressedAction As String, Outcome As String, Busy As Boolean

Public Sub Auto_Open()
    ' Excel has no workbook yet, and describes no function without one.
    Application.OnTime Now + TimeSerial(0, 0, 1), "'" & ThisWorkbook.Name & "'!NmdDescribe"
End Sub

Public Function NmdCall(ByVal functionName As String, arguments As Variant) As Variant
    NmdCall = NmdEvaluate(functionName, arguments, Application.Caller)
End Function

' hosts/udfs.py describes the context.
Public Function NmdEvaluate(ByVal functionName As String, ByVal arguments As Variant, ByVal caller As Variant) As Variant
    Dim context() As Variant, passed() As Variant, used As Range, result As Variant, i As Long
    On Error GoTo Failed
#If Mac Then
    Err.Raise 1000, Description:="Excel for Mac runs xlnmd's buttons, but not its functions."
#End If
    ReDim context(0 To UBound(arguments) + 2)
    ReDim passed(0 To UBound(arguments) + 1)
    If functionName = "NMD_WHY" Then Set caller = arguments(0)
    If IsObject(caller) Then
        context(0) = caller.Cells(1, 1).Address(External:=True)
        context(1) = caller.Worksheet.Parent.Date1904
    End If
    For i = 0 To UBound(arguments)
        If Not IsObject(arguments(i)) Then
            passed(i + 1) = arguments(i)
        ElseIf arguments(i).Areas.Count > 1 Then
            passed(i + 1) = CVErr(xlErrRef) ' Value2 would drop all areas but the first
        Else
            Set used = NmdUsedPart(arguments(i))
            passed(i + 1) = used.Value2
            context(i + 2) = used.Worksheet.Name & vbTab & (used.Row - 1) & vbTab & (used.Column - 1) & _
                NmdPercentBlocks(used, 0, 0, used.Rows.Count, used.Columns.Count)
        End If
    Next i
    passed(0) = context
    result = NmdServer().CallUDF("xlnmd.hosts.udfs", functionName, passed)
    If VarType(result) = vbBoolean Then result = CVErr(xlErrValue)
    NmdEvaluate = result
    Exit Function
Failed:
    If functionName = "NMD_WHY" Then
        NmdEvaluate = Err.Description & ASK_DOCTOR
    Else
        NmdEvaluate = CVErr(xlErrNA)
    End If
End Function

Public Sub NmdRibbon(control As IRibbonControl)
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first.", vbExclamation, "xlnmd"
    Else
        NmdPress control.Tag, ActiveWorkbook.Name
    End If
End Sub

' A process of its own, because the function server gives up after 90 seconds.
Public Sub NmdPress(ByVal action As String, ByVal bookName As String)
    If Busy Then Exit Sub
    PressedAction = action
    PressedBook = bookName
    Outcome = "xlnmd's Python did not start, or stopped early." & ASK_DOCTOR
#If Mac Then
    On Error GoTo Failed
    AppleScriptTask "xlnmd.applescript", "press", "" ' it returns at once, or Excel could not answer Python
    Exit Sub
Failed:
#Else
    Dim calculation As Long, updating As Boolean, events As Boolean
    calculation = Application.Calculation
    updating = Application.ScreenUpdating
    events = Application.EnableEvents
    Application.StatusBar = "xlnmd: Starting"
    Busy = True
    On Error Resume Next
    CreateObject("WScript.Shell").Run NmdCommand("button " & GetCurrentProcessId()), 0, True
    Busy = False
    ' Python restores these too, unless it was killed.
    Application.Calculation = calculation
    Application.ScreenUpdating = updating
    Application.EnableEvents = events
    Application.StatusBar = False
#End If
    NmdTell
End Sub

Public Function NmdPressedBook() As String
    NmdPressedBook = PressedBook
End Function

Public Function NmdPressedAction() As String
    NmdPressedAction = PressedAction
End Function

' One path a line. Excel for Mac offers one file at a time.
Public Function NmdPickFiles(ByVal book As String) As String
    Dim picked As Variant
    Workbooks(book).Activate
#If Mac Then
    picked = Application.GetOpenFilename()
#Else
    picked = Application.GetOpenFilename("CSV files,*.csv;*.tsv;*.txt", , "xlnmd: Import", , True)
#End If
    If IsArray(picked) Then
        NmdPickFiles = Join(picked, vbLf)
    ElseIf VarType(picked) = vbString Then
        NmdPickFiles = picked
    End If
End Function

Public Sub NmdFinish(ByVal message As String)
    Outcome = message
#If Mac Then
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!NmdTell"
#End If
End Sub

Public Sub NmdTell()
    If Outcome <> "" Then MsgBox Outcome, vbExclamation, "xlnmd"
End Sub
