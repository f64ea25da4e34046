
' xlnmd's part of this module. It stands in for xlwings' own start-up code, which would let the active
' workbook choose the interpreter, and would put that workbook's folder first on Python's path.

Public Function NmdCommand(ByVal role As String) As String
    NmdCommand = """" & $python & """ $options " & role
End Function

Public Function NmdServer() As Object
#If Not Mac Then
    Dim server As Variant
    If LoadLibrary($dll_folder & "\" & XLPyDLLName) = 0 Then
        Err.Raise 1000, Description:=XLPyDLLName & " could not be loaded."
    End If
    If XLPyDLLActivateAuto(server, NmdCommand("functions $$(CLSID)"), 1) <> 0 Then Err.Raise 1000, Description:=server
    Set NmdServer = server
#End If
End Function
