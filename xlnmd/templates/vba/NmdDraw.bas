Attribute VB_Name = "NmdDraw"
' The verbs of hosts/live.py. Rows and columns count from zero, and colours are &HRRGGBB.
Option Explicit
Option Private Module

Private Const FONT_NAME As String = "Calibri"
Private Const PIXEL As Double = 0.75
Private Const NAVY As Long = &H1F3A5F, GREY As Long = &H6B7280, RULE As Long = &HD9DEE5

Private Function Target(ByVal book As String, ByVal sheet As String) As Worksheet
    Set Target = Workbooks(book).Worksheets(sheet)
End Function

Private Function Paint(ByVal colour As Long) As Long
    Paint = RGB(colour \ 65536, (colour \ 256) Mod 256, colour Mod 256)
End Function

Private Sub Letter(ByVal look As Object, ByVal size As Double, ByVal colour As Long, ByVal bold As Boolean)
    look.Name = FONT_NAME
    look.Size = size
    look.Color = Paint(colour)
    look.Bold = bold
End Sub

Public Sub NmdShow(ByVal book As String, ByVal sheet As String, ByVal cell As String)
    Target(book, sheet).Visible = xlSheetVisible
    Workbooks(book).Activate
    Target(book, sheet).Select
    Target(book, sheet).Range(cell).Select
End Sub

' An existing sheet is emptied and not replaced, so that formulas on it survive.
Public Sub NmdPrepare(ByVal book As String, ByVal sheet As String, ByVal tabColour As Long, ByVal fitWidth As Boolean)
    Dim page As Worksheet
    If Not NmdIsWorksheet(book, sheet) Then
        Set page = Workbooks(book).Worksheets.Add(After:=Workbooks(book).Sheets(Workbooks(book).Sheets.Count), Count:=1)
        page.Name = sheet
        SetUpPrinting page, fitWidth
    End If
    Set page = Target(book, sheet)
    If page.ChartObjects.Count > 0 Then page.ChartObjects.Delete
    page.UsedRange.RowHeight = 15
    page.Cells.Clear
    On Error Resume Next ' looks only
    page.ResetAllPageBreaks
    page.Tab.Color = Paint(tabColour)
End Sub

Private Sub SetUpPrinting(ByVal page As Worksheet, ByVal fitWidth As Boolean)
    On Error Resume Next ' it fails where there is no printer
    With page.PageSetup
        If fitWidth Then
            .Zoom = False
            .FitToPagesWide = 1
            .FitToPagesTall = False
        Else
            .Orientation = xlLandscape
        End If
    End With
End Sub

Public Sub NmdMerge(ByVal book As String, ByVal sheet As String, ByVal cells As String)
    Target(book, sheet).Range(cells).Merge
End Sub

Public Sub NmdStyle(ByVal book As String, ByVal sheet As String, ByVal cells As String, ByVal shown As String, _
        ByVal size As Double, ByVal bold As Boolean, ByVal colour As Long, ByVal fill As Long, _
        ByVal toRight As Boolean, ByVal wrap As Boolean)
    Dim block As Variant
    For Each block In Split(cells, ",")
        With Target(book, sheet).Range(block)
            .NumberFormat = shown
            Letter .Font, size, colour, bold
            If fill >= 0 Then .Interior.Color = Paint(fill)
            .HorizontalAlignment = IIf(toRight, xlRight, xlLeft)
            .VerticalAlignment = xlCenter
            .IndentLevel = 1
            .WrapText = wrap
        End With
    Next block
End Sub

Public Sub NmdShowDates(ByVal book As String, ByVal sheet As String, ByVal cells As String)
    Dim one As Range
    For Each one In Target(book, sheet).Range(cells).Cells
        If VarType(one.Value) <> vbDate Then one.NumberFormat = "yyyy-mm-dd"
    Next one
End Sub

Public Sub NmdWidth(ByVal book As String, ByVal sheet As String, ByVal first As Long, ByVal many As Long, _
        ByVal characters As Double)
    Target(book, sheet).Cells(1, first + 1).Resize(1, many).ColumnWidth = characters
End Sub

Public Sub NmdHeight(ByVal book As String, ByVal sheet As String, ByVal first As Long, ByVal many As Long, _
        ByVal points As Double)
    Target(book, sheet).Cells(first + 1, 1).Resize(many, 1).RowHeight = points
End Sub

Public Sub NmdPageBreak(ByVal book As String, ByVal sheet As String, ByVal r As Long)
    On Error Resume Next ' it fails where there is no printer
    Target(book, sheet).HPageBreaks.Add Target(book, sheet).Cells(r + 1, 1)
End Sub

Public Sub NmdDefine(ByVal book As String, ByVal sheet As String, ByVal cells As String, ByVal definedName As String)
    Workbooks(book).Names.Add definedName, "='" & Replace(sheet, "'", "''") & "'!" & Target(book, sheet).Range(cells).Address
End Sub

Public Sub NmdFreeze(ByVal book As String, ByVal sheet As String, ByVal tall As Long, ByVal wide As Long)
    If Target(book, sheet).Visible <> xlSheetVisible Then Exit Sub
    NmdShow book, sheet, "A1"
    With ActiveWindow
        .DisplayGridlines = False
        .FreezePanes = False
        .ScrollRow = 1
        .ScrollColumn = 1
        .SplitRow = tall
        .SplitColumn = wide
        .FreezePanes = True
    End With
End Sub

Private Function NewestChart(ByVal book As String, ByVal sheet As String) As Chart
    Set NewestChart = Target(book, sheet).ChartObjects(Target(book, sheet).ChartObjects.Count).Chart
End Function

Private Function KindOf(ByVal mark As String) As Long
    Select Case mark
        Case "columns": KindOf = xlColumnClustered
        Case "line": KindOf = xlXYScatterLinesNoMarkers
        Case Else: KindOf = xlXYScatter
    End Select
End Function

Public Sub NmdChart(ByVal book As String, ByVal sheet As String, ByVal mark As String, ByVal r As Long, _
        ByVal indent As Double, ByVal wide As Double, ByVal tall As Double)
    Dim page As Worksheet, drawn As Chart
    Set page = Target(book, sheet)
    Set drawn = page.ChartObjects.Add(PIXEL * indent, page.Cells(r + 1, 1).Top + 3, PIXEL * wide, PIXEL * tall).Chart
    Do While drawn.SeriesCollection.Count > 0 ' Excel may have guessed some from the selection
        drawn.SeriesCollection(1).Delete
    Loop
    drawn.ChartType = KindOf(mark)
End Sub

Public Sub NmdSeries(ByVal book As String, ByVal sheet As String, ByVal mark As String, ByVal source As String, _
        ByVal heading As String, ByVal x As String, ByVal y As String, ByVal colour As Long, _
        ByVal thickness As Double, ByVal transparency As Double)
    Dim added As Series
    Set added = NewestChart(book, sheet).SeriesCollection.NewSeries
    added.Values = Target(book, source).Range(y)
    added.XValues = Target(book, source).Range(x)
    added.Name = "=" & Target(book, source).Range(heading).Address(External:=True)
    added.ChartType = KindOf(mark)
    If mark = "columns" Then
        added.Format.Fill.ForeColor.RGB = Paint(colour)
        added.InvertIfNegative = False
        NewestChart(book, sheet).ChartGroups(1).GapWidth = 60
    ElseIf mark = "line" Then
        added.Format.Line.ForeColor.RGB = Paint(colour)
        added.Format.Line.Weight = thickness
        added.Format.Line.Transparency = transparency / 100
    Else
        added.MarkerStyle = xlMarkerStyleCircle
        added.MarkerSize = 8
        added.MarkerBackgroundColor = Paint(colour)
        added.MarkerForegroundColor = Paint(colour)
    End If
End Sub

Public Sub NmdLabel(ByVal book As String, ByVal sheet As String, ByVal dot As Long, ByVal words As String, _
        ByVal above As Boolean, ByVal colour As Long)
    With NewestChart(book, sheet).SeriesCollection(NewestChart(book, sheet).SeriesCollection.Count).Points(dot + 1)
        .HasDataLabel = True
        .DataLabel.Text = words
        .DataLabel.Position = IIf(above, xlLabelPositionAbove, xlLabelPositionBelow)
        Letter .DataLabel.Font, 8, colour, False
    End With
End Sub

Public Sub NmdAxis(ByVal book As String, ByVal sheet As String, ByVal vertical As Boolean, ByVal words As String, _
        ByVal shown As String, ByVal low As Double, ByVal high As Double)
    With NewestChart(book, sheet).Axes(IIf(vertical, xlValue, xlCategory))
        .HasTitle = True
        .AxisTitle.Text = words
        Letter .AxisTitle.Font, 9, GREY, False
        Letter .TickLabels.Font, 9, GREY, False
        If shown <> "General" Then .TickLabels.NumberFormat = shown
        .TickLabelPosition = xlTickLabelPositionLow
        .MajorTickMark = xlTickMarkNone
        .HasMajorGridlines = vertical
        If vertical Then .MajorGridlines.Border.Color = Paint(RULE)
        If low < high Then
            .MinimumScale = low
            .MaximumScale = high
        End If
    End With
End Sub

Public Sub NmdTitle(ByVal book As String, ByVal sheet As String, ByVal words As String, ByVal withLegend As Boolean)
    With NewestChart(book, sheet)
        .HasTitle = True
        .ChartTitle.Text = words
        Letter .ChartTitle.Font, 12, NAVY, True
        .HasLegend = withLegend
        If withLegend Then .Legend.Position = xlLegendPositionBottom
        .ChartArea.Border.Color = Paint(RULE)
    End With
End Sub
