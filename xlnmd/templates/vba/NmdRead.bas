Attribute VB_Name = "NmdRead"
' What a workbook's values do not show. sheets/survey.py describes the survey.
Option Explicit
Option Private Module

Public Function NmdSheetNames(ByVal book As String) As String
    Dim sheet As Object, joined As String
    For Each sheet In Workbooks(book).Sheets
        joined = joined & vbLf & sheet.Name
    Next sheet
    NmdSheetNames = Mid$(joined, 2)
End Function

Public Function NmdIsWorksheet(ByVal book As String, ByVal sheet As String) As Boolean
    Dim other As Object
    For Each other In Workbooks(book).Worksheets
        If other.Name = sheet Then NmdIsWorksheet = True
    Next other
End Function

Public Function NmdUses1904(ByVal book As String) As Boolean
    NmdUses1904 = Workbooks(book).Date1904
End Function

Public Function NmdIsLocked(ByVal book As String, ByVal sheet As String) As Boolean
    If NmdIsWorksheet(book, sheet) Then
        NmdIsLocked = Workbooks(book).Worksheets(sheet).ProtectContents
    Else
        NmdIsLocked = Workbooks(book).ProtectStructure
    End If
End Function

' Whether writing into the cells would harm anything. Under a filter, Excel puts a block's values into the wrong rows.
Public Function NmdIsTaken(ByVal book As String, ByVal sheet As String, ByVal cells As String) As Boolean
    Dim block As Range
    Set block = Workbooks(book).Worksheets(sheet).Range(cells)
    NmdIsTaken = True
    If IsNull(block.HasFormula) Or IsNull(block.MergeCells) Then Exit Function
    NmdIsTaken = block.HasFormula Or block.MergeCells Or block.Worksheet.FilterMode
End Function

Public Function NmdPercents(ByVal book As String, ByVal sheet As String, ByVal cells As String) As String
    Dim block As Range
    Set block = Workbooks(book).Worksheets(sheet).Range(cells)
    NmdPercents = NmdPercentBlocks(block, 0, 0, block.Rows.Count, block.Columns.Count)
End Function

' Error cells are listed because Excel for Mac hands them to Python as blanks.
Public Function NmdSurvey(ByVal book As String, ByVal sheet As String) As String
    Dim used As Range, values As Variant, lines As String, r As Long, c As Long
    If Not NmdIsWorksheet(book, sheet) Then Exit Function
    Set used = NmdUsedPart(Workbooks(book).Worksheets(sheet).Cells)
    lines = NmdPercentBlocks(used, 0, 0, used.Rows.Count, used.Columns.Count)
    values = used.Value
    If IsArray(values) Then
        For r = 1 To UBound(values, 1)
            For c = 1 To UBound(values, 2)
                If IsError(values(r, c)) Then lines = lines & SurveyLine(r - 1, c - 1, 1, 1, CStr(CLng(values(r, c))))
            Next c
        Next r
    End If
    NmdSurvey = lines
End Function

' A whole column has a million rows.
Public Function NmdUsedPart(ByVal whole As Range) As Range
    Dim used As Range
    Set used = whole.Worksheet.UsedRange
    Set NmdUsedPart = whole.Cells(1, 1).Resize( _
        Within(used.Row + used.Rows.Count - whole.Row, whole.Rows.Count), _
        Within(used.Column + used.Columns.Count - whole.Column, whole.Columns.Count))
End Function

Private Function Within(ByVal wanted As Long, ByVal most As Long) As Long
    Within = IIf(wanted < 1, 1, IIf(wanted > most, most, wanted))
End Function

' Halves a block until it has one number format, so that cells are not visited one by one.
Public Function NmdPercentBlocks(ByVal whole As Range, ByVal r As Long, ByVal c As Long, _
        ByVal tall As Long, ByVal wide As Long) As String
    Dim shown As Variant, half As Long, found As String
    shown = whole.Cells(r + 1, c + 1).Resize(tall, wide).NumberFormat
    If Not IsNull(shown) Then
        If InStr(shown, "%") > 0 Then found = SurveyLine(r, c, tall, wide, CStr(shown))
    ElseIf wide > 1 Then
        half = wide \ 2
        found = NmdPercentBlocks(whole, r, c, tall, half) & NmdPercentBlocks(whole, r, c + half, tall, wide - half)
    ElseIf tall > 1 Then
        half = tall \ 2
        found = NmdPercentBlocks(whole, r, c, half, 1) & NmdPercentBlocks(whole, r + half, c, tall - half, 1)
    End If
    NmdPercentBlocks = found
End Function

Private Function SurveyLine(ByVal r As Long, ByVal c As Long, ByVal tall As Long, ByVal wide As Long, _
        ByVal what As String) As String
    SurveyLine = vbLf & r & vbTab & c & vbTab & tall & vbTab & wide & vbTab & what
End Function
