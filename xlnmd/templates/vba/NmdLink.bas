Attribute VB_Name = "NmdLink"
' A workbook's only tie to xlnmd: the add-in in Excel, and the installed script in LibreOffice.
' Excel skips the blocks under "#If False". LibreOffice ignores that line, and runs them.
Option Explicit
Option Private Module

Private Const ADD_IN As String = "xlnmd.xlam"
Private Const NOT_INSTALLED As String = "xlnmd is not installed for this program, or does not start. Run: xlnmd doctor"

Public Function NmdCall(ByVal functionName As String, arguments As Variant) As Variant
#If False Then
    NmdCall = CallInCalc(functionName, arguments)
    Exit Function
#End If
    If HasAddIn() Then
        NmdCall = Application.Run("'" & ADD_IN & "'!NmdEvaluate", functionName, arguments, Application.Caller)
    ElseIf functionName = "NMD_WHY" Then
        NmdCall = NOT_INSTALLED
    Else
        NmdCall = CVErr(xlErrName)
    End If
End Function

Public Sub NmdButton(ByVal action As String)
#If False Then
    PressInCalc action
    Exit Sub
#End If
    If HasAddIn() Then
        Application.Run "'" & ADD_IN & "'!NmdPress", action, ThisWorkbook.Name
    Else
        MsgBox NOT_INSTALLED, vbExclamation, "xlnmd"
    End If
End Sub

Public Sub Auto_Open()
#If False Then
    Exit Sub
#End If
    NmdDescribe
End Sub

' Asked first, because Run would look for a file of that name in the current folder.
Private Function HasAddIn() As Boolean
    On Error Resume Next
    HasAddIn = Application.Workbooks(ADD_IN).IsAddin
End Function

#If False Then
Private Function CalcScript(ByVal entry As String) As Variant
    Dim provider As Object
    On Error Resume Next
    Set provider = createUnoService("com.sun.star.script.provider.MasterScriptProviderFactory").createScriptProvider("")
    Set CalcScript = provider.getScript("vnd.sun.star.script:xlnmd.py$" & entry & "?language=Python&location=user")
End Function

Private Sub PressInCalc(ByVal action As String)
    Dim script As Variant, message As String
    message = NOT_INSTALLED
    script = CalcScript("press")
    If Not IsEmpty(script) Then message = script.invoke(Array(ThisComponent, action), Array(), Array())
    If message <> "" Then MsgBox message, vbExclamation, "xlnmd"
End Sub

Private Function CallInCalc(ByVal functionName As String, arguments As Variant) As Variant
    Dim script As Variant, passed() As Variant, cells As Object, i As Long
    On Error GoTo Failed
    script = CalcScript("evaluate")
    ReDim passed(UBound(arguments))
    For i = 0 To UBound(arguments)
        If TypeName(arguments(i)) = "Range" Then
            Set cells = arguments(i)
            Set passed(i) = cells.CellRange
        ElseIf Not IsError(arguments(i)) Then
            passed(i) = arguments(i)
        End If
    Next i
    CallInCalc = Rectangle(script.invoke(Array(ThisComponent, functionName, passed), Array(), Array()))
    Exit Function
Failed:
    ' A Basic error would leave the cell blank, which other formulas read as zero.
    If functionName = "NMD_WHY" Then
        CallInCalc = NOT_INSTALLED
    Else
        CallInCalc = NotAvailable()
    End If
End Function

' Calc keeps #N/A as a NaN with these bytes, and has no other way to take an error from Basic.
Private Function NotAvailable() As Variant
    Dim pipe As Object, stream As Object
    Set pipe = createUnoService("com.sun.star.io.Pipe")
    Set stream = createUnoService("com.sun.star.io.DataInputStream")
    stream.setInputStream pipe
    pipe.writeBytes Array(127, -8, 0, 0, 0, 0, 127, -1)
    NotAvailable = stream.readDouble()
End Function

Private Function Rectangle(rows As Variant) As Variant
    Dim result() As Variant, row As Variant, r As Long, c As Long
    If Not IsArray(rows) Then
        Rectangle = rows
        Exit Function
    End If
    ReDim result(UBound(rows), UBound(rows(0)))
    For r = 0 To UBound(rows)
        row = rows(r)
        For c = 0 To UBound(row)
            result(r, c) = row(c)
        Next c
    Next r
    Rectangle = result
End Function
#End If
